// A visit to the page in Chromium, which fails on any error, breach of the policy, dialog, or request to elsewhere.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import axe from "axe-core";
import { chromium } from "playwright-core";

const PATIENCE = 120_000;

export function launch() {
  const candidates = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = candidates.find(existsSync) ?? assert.fail("chromium is not on the PATH.");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

export async function visit(browser, url, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 }, ...options });
  const faults = [];
  page.setDefaultTimeout(PATIENCE);
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("dialog", (dialog) => faults.push(`A dialog: ${dialog.message()}`));
  page.on("request", (request) => isOwn(request.url()) || faults.push(`A request to ${request.url()}`));
  page.on("console", (message) => /Content Security|Trusted/.test(message.text()) && faults.push(message.text()));
  await page.goto(url);
  return {
    page,
    faults,
    /** Waits until the element with this id has the text. */
    async sees(id, text) {
      try {
        await page.locator(`#${id}:visible`).filter({ hasText: text }).waitFor();
      } catch {
        assert.fail(`#${id} never had ${text}. ${faults.join("\n")}\n${await page.locator("body").innerText()}`);
      }
    },
    async run(code, status = "returned") {
      await page.locator("#code").fill(code);
      await page.keyboard.press("Control+Enter");
      await this.sees("cell-state", `${status} in`);
    },
    /** Presses Tab until the focus is on the control with this name. */
    async tabTo(name) {
      const focused = () => document.activeElement.ariaLabel ?? document.activeElement.textContent;
      for (let presses = 0; (await page.evaluate(focused)) !== name; presses++) {
        assert.ok(presses < 60, `The keyboard does not reach ${name}.`);
        await page.keyboard.press("Tab");
      }
    },
    async checkAccessibility() {
      await page.evaluate(axe.source);
      const { violations } = await page.evaluate(() => window.axe.run({ preload: false }));
      assert.deepEqual(
        violations.map(({ id, nodes }) => `${id}: ${nodes.map(({ html }) => html)}`),
        [],
      );
    },
    photograph: (name) => page.screenshot({ path: `artifacts/page/${name}.png`, fullPage: true }),
    async leave() {
      assert.deepEqual(faults, []);
      assert.doesNotMatch(await page.locator("body").innerText(), /NaN|undefined|\[object/);
      await page.close({ runBeforeUnload: true });
    },
  };

  function isOwn(address) {
    return address.startsWith(`${url}/`) || address.startsWith("data:image/png;");
  }
}
