// Uses a node's page as people do. Usage: node scenarios.js OPEN_NODE GUARDED_NODE
// The first has no token and only the Python interpreter. The second also has samples/python, jobs, matplotlib, and
// the tenants "red" and "blue". Each of its tokens is its holder's name and "-secret".
import assert from "node:assert/strict";
import { launch, visit } from "./visit.js";

const [openNode, guardedNode] = process.argv.slice(2);

const MARKUP = `<img src=x onerror="alert(1)"><script>alert(2)</script></td><h1>owned</h1>`;
const PLOT = "import matplotlib.pyplot as plt\nplt.figure(figsize=(4, 2))\nplt.plot([1, 4, 9])\nplt.show()";

async function post(holder, path, body) {
  const headers = { Authorization: `Bearer ${holder}-secret`, "Content-Type": "application/json" };
  const response = await fetch(guardedNode + path, { method: "POST", headers, body: JSON.stringify(body) });
  assert.ok(response.ok, await response.text());
}

async function signIn(browser, holder, options) {
  const visitor = await visit(browser, guardedNode, options);
  await visitor.sees("sign-in", "needs a token");
  await typeToken(visitor.page, `${holder}-secret`);
  await visitor.sees("connection", "Live");
  return visitor;
}

async function typeToken(page, token) {
  await page.keyboard.type(token);
  await page.keyboard.press("Enter");
}

/** The page itself has one heading of this level, one script, and one picture outside the outputs. */
async function assertNothingBecameMarkup(page) {
  assert.equal(await page.locator("h1, script, iframe, img:not(.output > img)").count(), 3);
}

const scenarios = {
  async "A newcomer runs the example by keyboard, with no token"(browser) {
    const newcomer = await visit(browser, openNode);
    await newcomer.sees("nodes", "healthy");
    await newcomer.sees("no-jobs", "--data");
    await newcomer.tabTo("Run");
    await newcomer.page.keyboard.press("Enter");

    await newcomer.sees("cell-output", /user 65534.*There is no way out.*5050/s);
    await newcomer.sees("calls", /cellreturned/);
    await newcomer.leave();
  },

  async "Variables stay until a reset, which also stops a loop"(browser) {
    const user = await visit(browser, openNode);
    await user.run("x = 20");
    await user.run("x + 22");
    await user.sees("cell-output", /^42$/);
    await user.page.locator("#code").fill("print('spinning', flush=True)\nwhile True: pass");
    await user.page.keyboard.press("Control+Enter");
    await user.sees("cell-output", "spinning");
    await user.page.getByRole("button", { name: "Stop and reset" }).click();

    await user.run("x", "raised");
    await user.sees("cell-output", "NameError");

    // As when it has expired.
    const { notebooks } = await (await fetch(`${openNode}/v1/notebooks`)).json();
    await Promise.all(notebooks.map(({ id }) => fetch(`${openNode}/v1/notebooks/${id}`, { method: "DELETE" })));
    await user.run("1 + 1");
    await user.sees("cell-output", /earlier runs are gone.*2/s);
    await user.leave();
  },

  async "A wrong token shows nothing, and a forgotten one leaves nothing"(browser) {
    const stranger = await visit(browser, guardedNode);
    await stranger.sees("sign-in", "needs a token");
    await typeToken(stranger.page, "wrong");
    await stranger.sees("sign-in-problem", "does not know that token");
    await stranger.checkAccessibility();
    assert.equal(await stranger.page.locator("#panels").isVisible(), false);
    for (const path of ["/page/traffic", "/page/jobs"]) {
      assert.equal((await fetch(guardedNode + path)).status, 401);
    }

    await typeToken(stranger.page, "red-secret");
    await stranger.sees("tenant", "red");
    await stranger.page.getByRole("button", { name: "Forget the token" }).click();
    await stranger.sees("sign-in", "needs a token");
    assert.equal(await stranger.page.evaluate(() => sessionStorage.length), 0);
    await stranger.leave();
  },

  async "What a cell, a job or a caller wrote stays text"(browser) {
    const literal = JSON.stringify(MARKUP);
    await post("red", "/v1/calls", { method: `\u202e${MARKUP}` });
    await post("red", "/v1/jobs", { id: "markup", method: MARKUP });
    await post("red", "/v1/jobs", { id: "printer", method: "execute", args: [`print(${literal}); ${literal}`] });
    const red = await signIn(browser, "red");
    await red.sees("calls", `\\u202e${MARKUP}`);
    await red.sees("jobs", MARKUP);
    await red.page.getByRole("button", { name: "Watch printer" }).click();
    await red.sees("job-output", `${MARKUP} returned: ${literal}`);

    await red.run(`class Rich:\n  __repr__ = _repr_html_ = lambda self: ${literal}\nprint(${literal})\nRich()`);
    await red.sees("cell-output", `${MARKUP} ${MARKUP}`);
    await assertNothingBecameMarkup(red.page);
    await red.run(`raise Exception(${literal})`, "raised");
    await red.sees("cell-output", `Exception: ${MARKUP}`);
    await assertNothingBecameMarkup(red.page);

    await red.run("for i in range(20_000): print(i, 'x' * 40)\nprint('end')");
    await red.sees("cell-output", /^Earlier output is not shown.*19999 x+\send\s*$/s);
    assert.ok((await red.page.locator("#cell-output").textContent()).length < 110_000);

    await red.run(PLOT);
    await red.page.locator("#cell-output img").evaluate((picture) => picture.decode());
    await red.checkAccessibility();
    await red.photograph("hostile");

    // Were the page ever to try, the browser would refuse.
    await assert.rejects(
      red.page.evaluate((markup) => (document.body.innerHTML = markup), MARKUP),
      /TrustedHTML/,
    );
    red.faults.length = 0;
    await red.leave();
  },

  async "A tenant sees only its own, and cancels its job by keyboard on a narrow screen"(browser) {
    await post("red", "/v1/calls", { method: "only_reds" });
    await post("red", "/v1/jobs", { id: "sum", method: "slow_sum", args: [100_000] });
    await post("blue", "/v1/jobs", { id: "sum", method: "slow_sum", args: [100_000] });
    await post("blue", "/v1/calls", { method: "reverse", args: ["abc"] });
    await post("blue", "/v1/calls", { method: "w".repeat(250) });
    const blue = await signIn(browser, "blue", { viewport: { width: 320, height: 640 }, colorScheme: "dark" });
    await blue.sees("statuses", /returned 1.*raised 1/);
    await blue.sees("rate", /now \d/);
    await blue.sees("latency", /median \d/);
    await blue.tabTo("returned 1");
    await blue.page.keyboard.press("Space");
    assert.equal(await blue.page.locator("#calls tbody tr").count(), 1);

    await blue.tabTo("Watch sum (blue)");
    await blue.page.keyboard.press("Enter");
    await blue.sees("job-output", "yield 3");
    await blue.page.keyboard.press("Tab");
    await blue.page.waitForResponse(/page\/jobs/);
    await blue.page.keyboard.press("Enter");
    await blue.sees("job-output", "cancelled:");
    await blue.sees("jobs", "cancelled");

    assert.doesNotMatch(await blue.page.locator("#panels").textContent(), /\bred\b|only_reds|printer/);
    assert.equal(await blue.page.locator("#jobs tbody tr").count(), 1);
    assert.equal(await blue.page.evaluate(() => document.documentElement.scrollWidth), 320);
    await blue.checkAccessibility();
    await blue.photograph("narrow");
    await blue.leave();
  },

  async "The main token sees every tenant, and the page outlasts a lost connection"(browser) {
    const main = await signIn(browser, "main");
    await main.sees("calls", /reverse.*blue.*only_reds.*red/s);
    await main.page.context().setOffline(true);
    await main.sees("connection", "does not answer");
    await main.page.context().setOffline(false);
    await main.sees("connection", "Live");

    await main.page.getByRole("button", { name: "Cancel sum (red)" }).click();
    await main.sees("job-output", "cancelled:");
    await main.leave();
  },
};

const browser = await launch();
try {
  for (const [name, play] of Object.entries(scenarios)) {
    console.error(name);
    await play(browser);
  }
} finally {
  await browser.close();
}

console.log("passed");
