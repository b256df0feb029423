// Drives a node's /mcp with the official client. Usage: node mcp-http.js URL TOKEN ANOTHER_TENANTS_TOKEN
import assert from "node:assert/strict";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";

const PATIENCE = 280_000;

const [node, owner, stranger] = process.argv.slice(2);
const url = new URL("/mcp", node);

async function connect(token) {
  const requestInit = { headers: { Authorization: `Bearer ${token}` } };
  const transport = new StreamableHTTPClientTransport(url, { requestInit });
  const client = new Client({ name: "test", version: "1" });
  await client.connect(transport);
  const run = async (code) => {
    const call = { name: "run_code", arguments: { language: "python", code } };
    return (await client.callTool(call, undefined, { timeout: PATIENCE })).content[0].text;
  };
  return { client, transport, run };
}

async function answerTo(method, token, session) {
  const response = await fetch(url, {
    method,
    headers: {
      Authorization: `Bearer ${token}`,
      "Mcp-Session-Id": session,
      "Content-Type": "application/json",
      Accept: "application/json, text/event-stream",
    },
    body: method === "POST" ? JSON.stringify({ jsonrpc: "2.0", id: 1, method: "ping" }) : undefined,
  });
  return [response.status, await response.text()];
}

await assert.rejects(connect("wrong"), { code: 401 });

const own = await connect(owner);
assert.deepEqual(
  (await own.client.listTools()).tools.map((tool) => tool.name),
  ["run_code", "reset"],
);
await own.run("x = 20");

const session = own.transport.sessionId;
const unknown = await answerTo("POST", stranger, "never-begun");
assert.equal(unknown[0], 404);
for (const method of ["POST", "GET", "DELETE"]) {
  assert.deepEqual(await answerTo(method, stranger, session), unknown);
}

const other = await connect(stranger);
assert.equal(await other.run("'x' in globals()"), "value:\nFalse");
assert.equal(await own.run("print('é'); x + 22"), "é\n\nvalue:\n42");

for (const { client, transport } of [own, other]) {
  await transport.terminateSession();
  await client.close();
}
assert.deepEqual(await answerTo("POST", owner, session), unknown);
console.log("passed");
