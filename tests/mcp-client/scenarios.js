// Drives `hoosegow mcp` with the official client. Usage: node scenarios.js SCENARIO COMMAND [ARGUMENT...]
import assert from "node:assert/strict";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";

const PATIENCE = 280_000;

const [scenario, command, ...args] = process.argv.slice(2);
const transport = new StdioClientTransport({ command, args, env: process.env });
const client = new Client({ name: "test", version: "1" });

// Anything on stdout that is not the protocol ends up here. Progress can cross a cancellation.
const faults = [];
client.onerror = (error) => error.message.includes("unknown token") || faults.push(error);

const call = (name, args, options) =>
  client.callTool({ name, arguments: args }, undefined, { timeout: PATIENCE, ...options });
const run = (language, code, options) => call("run_code", { language, code }, options);
const textOf = async (answer) => (await answer).content[0].text;

/** Starts a cell that never ends, and resolves once its progress says that it runs. */
const spin = (cancelled) =>
  new Promise((running) => {
    const onprogress = ({ message }) => message === "spinning" && running();
    run("python", "print('spinning')\nwhile True: pass", { onprogress, signal: cancelled }).catch(() => {});
  });

const scenarios = {
  async conversation() {
    const { tools } = await client.listTools();
    assert.deepEqual(
      tools.map((tool) => tool.name),
      ["run_code", "reset"],
    );
    assert.deepEqual(tools[0].inputSchema.properties.language.enum, ["python", "csharp"]);
    assert.match(tools[0].description, /greeting.*Humanizer/s);

    await run("python", "x = 20");
    await run("csharp", "var x = 1;");
    assert.equal(await textOf(run("python", "print('é'); x + 22")), "é\n\nvalue:\n42");
    assert.equal(await textOf(run("csharp", "x + 1")), "value:\n2");

    const png = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAAAAAA6fptVAAAACklEQVR4nGNgAAAAAgABSK+kcQAAAABJRU5ErkJggg==";
    const shown = await run("csharp", `Display(Convert.FromBase64String("${png}"));`);
    assert.deepEqual(shown.content[1], { type: "image", mimeType: "image/png", data: png });

    const failed = await run("csharp", "y");
    assert.equal(failed.isError, true);
    assert.match(failed.content[0].text, /\(1,1\): error CS0103/);
    assert.match(await textOf(run("cobol", "1")), /must be python or csharp/);
    assert.match(await textOf(call("run_code", { language: "python" })), /'code' must be/);
    await assert.rejects(call("other", {}), /run_code and reset/);

    await call("reset", { language: "python" });
    assert.equal(await textOf(run("python", "'x' in globals()")), "value:\nFalse");
    assert.equal(await textOf(run("csharp", "x")), "value:\n1");

    const cancel = new AbortController();
    await spin(cancel.signal);
    cancel.abort();
    assert.match(await textOf(run("python", "1")), /value:\n1\n\n.*earlier calls are gone/);

    await spin();
    await client.close();
  },

  async terminated() {
    await spin();
    await signal("SIGTERM");
  },

  // The image is never ready here.
  async waiting() {
    assert.equal((await client.listTools()).tools.length, 2);
    await new Promise((onprogress) => run("python", "1", { onprogress }).catch(() => {}));
    await signal("SIGKILL");
  },
};

async function signal(name) {
  const closed = new Promise((resolve) => (client.onclose = resolve));
  process.kill(transport.pid, name);
  await closed;
}

await client.connect(transport);
await scenarios[scenario]();
assert.deepEqual(faults, []);
console.log("passed");
