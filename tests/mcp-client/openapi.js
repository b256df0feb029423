// Generates a client from a node's OpenAPI document, type-checks tour.ts against it, runs that, and holds every answer
// to the document. Usage: node openapi.js URL MAIN_TOKEN
import assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import Ajv from "ajv/dist/2020.js";
import openapiTS, { astToString } from "openapi-typescript";
import ts from "typescript";

const [node, token] = process.argv.slice(2);
const here = (name) => fileURLToPath(new URL(name, import.meta.url));

async function compileTour(document) {
  mkdirSync(here("obj"), { recursive: true });
  writeFileSync(here("obj/node-api.d.ts"), astToString(await openapiTS(structuredClone(document))));
  const options = { strict: true, module: "nodenext", target: "es2022", outDir: "obj", types: [], skipLibCheck: true };
  const program = ts.createProgram([here("tour.ts")], ts.convertCompilerOptionsFromJson(options, here(".")).options);
  const problems = ts.getPreEmitDiagnostics(program);
  assert.equal(ts.formatDiagnostics(problems, ts.createCompilerHost({})), "");
  program.emit();
  return (await import("./obj/tour.js")).tour;
}

/** Makes a key that the document does not name an error. A schema that others extend is closed where it is used. */
function close(value, isWhole = false) {
  if (typeof value !== "object" || value === null) {
    return;
  }
  for (const [key, part] of Object.entries(value)) {
    if (key === "properties") {
      Object.values(part).forEach((property) => close(property, true));
    } else {
      close(part, key === "schema" || key === "items");
    }
  }
  if (isWhole && (value.$ref || value.properties)) {
    value.unevaluatedProperties = false;
  }
}

/** A fetch that checks each answer, and notes which operations have succeeded. */
function checkingFetch(document, succeeded) {
  close(document);
  const ajv = new Ajv({ strict: false, validateFormats: false });
  const follow = (item) =>
    item.$ref
      ?.split("/")
      .slice(1)
      .reduce((part, key) => part[key], document) ?? item;
  const checks = new Map();
  const checkOf = (schema) =>
    checks.get(schema) ?? checks.set(schema, ajv.compile({ ...schema, components: document.components })).get(schema);

  return async (request) => {
    const response = await fetch(request);
    const { pathname } = new URL(request.url);
    const fits = (pattern) => RegExp(`^${pattern.replace("{id}", "[^/]+")}$`).test(pathname);
    const path = Object.keys(document.paths).find(fits);
    const operation = document.paths[path][request.method.toLowerCase()];
    const what = `${operation.operationId} answered ${response.status}`;
    const described = operation.responses[response.ok ? response.status : "default"];
    assert.ok(described, what);

    const type = response.headers.get("Content-Type")?.split(";")[0];
    const content = follow(described).content ?? {};
    assert.deepEqual(Object.keys(content), type ? [type] : [], what);
    const body = await response.clone().text();
    for (const line of content[type]?.schema ? body.trimEnd().split("\n") : []) {
      const check = checkOf(content[type].schema);
      assert.ok(check(JSON.parse(line)), `${what} with ${line}: ${ajv.errorsText(check.errors)}`);
    }

    if (response.ok) {
      succeeded.add(operation.operationId);
    }
    return response;
  };
}

const described = await fetch(`${node}/openapi.json`, { headers: { Authorization: `Bearer ${token}` } });
assert.equal(described.status, 200);
const document = await described.json();
const tour = await compileTour(document);
const succeeded = new Set();
const checked = checkingFetch(document, succeeded);
await tour(node, token, checked, assert.deepEqual);

// What the tour leaves out must need no input, but for MCP, which has a client of its own.
for (const [path, operations] of Object.entries(document.paths).filter(([path]) => path !== "/mcp")) {
  for (const [method, { operationId }] of Object.entries(operations)) {
    if (!succeeded.has(operationId) && method === "get") {
      await checked(new Request(node + path, { headers: { Authorization: `Bearer ${token}` } }));
    }
    assert.ok(succeeded.has(operationId), `${operationId} was not tried`);
  }
}
console.log("passed");
