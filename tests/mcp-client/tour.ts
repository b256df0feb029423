// Uses a node through a client whose types are generated from its OpenAPI document. openapi.js compiles and runs it.
import createClient from "openapi-fetch";
import type { components, paths } from "./obj/node-api.js";

type Schemas = components["schemas"];
type Equal = <T>(actual: T, expected: T) => void;

const PNG = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAAAAAA6fptVAAAACklEQVR4nGNgAAAAAgABSK+kcQAAAABJRU5ErkJggg==";

function given<T>(answer: { data?: T; error?: unknown }): T {
  if (answer.data === undefined) throw new Error(JSON.stringify(answer.error));
  return answer.data;
}

async function linesOf<Line extends { event: string }>(answer: Promise<{ data?: string; error?: unknown }>) {
  const lines = given(await answer)
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line) as Line);
  return { lines, result: lines.at(-1) as Exclude<Line, { event: "stdout" | "stderr" | "yield" | "display" }> };
}

async function eventsOf(answer: Promise<{ data?: string; error?: unknown }>) {
  const { lines, result } = await linesOf<Schemas["Event"]>(answer);
  if (!("status" in result)) throw new Error("The last line is no result.");
  const stdout = lines.map((line) => (line.event === "stdout" ? atob(line.data) : "")).join("");
  return { stdout, result };
}

export async function tour(baseUrl: string, token: string, fetch: (r: Request) => Promise<Response>, equal: Equal) {
  const api = createClient<paths>({ baseUrl, fetch, headers: { Authorization: `Bearer ${token}` } });
  const text = { parseAs: "text" } as const;
  const cellOf = linesOf<Schemas["CellEvent"]>;

  equal(given(await api.GET("/healthz")).ready, true);
  equal(
    given(await api.GET("/v1/status")).sandboxes.map((each) => each.name),
    ["default", "small", "python"],
  );
  equal(given(await api.GET("/openapi.json")).openapi, "3.1.0");
  equal(given(await api.GET("/metrics", text)).includes("hoosegow_containers"), true);

  const tagged = await eventsOf(api.POST("/v1/calls", { body: { method: "tagged", args: ["t"] }, ...text }));
  equal([tagged.stdout, tagged.result.value], ["out t", "t"]);
  const fail = { method: "fail", kwargs: { message: "no" } };
  const failed = await eventsOf(api.POST("/v1/calls", { body: fail, ...text }));
  equal([failed.result.status, failed.result.error?.message], ["raised", "no"]);
  const command: Schemas["Command"] = { command: ["cat"], stdin: btoa("hi"), isolation: "process" };
  const cat = await eventsOf(api.POST("/v1/commands", { body: command, ...text }));
  equal([cat.stdout, cat.result.exit_code], ["hi", 0]);

  // @ts-expect-error A request cannot choose an image, and the types know it.
  const bad: Schemas["Call"] = { method: "reverse", image: "other" };
  equal((await api.POST("/v1/calls", { body: bad })).error?.code, "bad_request");

  const lease = { params: { path: { id: given(await api.POST("/v1/leases")).id } } };
  const next = async () =>
    (await eventsOf(api.POST("/v1/leases/{id}/calls", { ...lease, body: { method: "next" }, ...text }))).result.value;
  equal([await next(), await next()], [1, 2]);
  const inLease = await eventsOf(api.POST("/v1/leases/{id}/commands", { ...lease, body: command, ...text }));
  equal([inLease.stdout, await next()], ["hi", 3]);
  equal(given(await api.GET("/v1/leases/{id}", lease)).sandbox, "default");
  equal(
    given(await api.GET("/v1/leases")).leases.some((each) => each.id === lease.params.path.id),
    true,
  );
  equal((await api.DELETE("/v1/leases/{id}", lease)).response.status, 204);
  equal((await api.GET("/v1/leases/{id}", lease)).error?.code, "not_found");

  const cell = { code: "raise ValueError(input())", stdin: btoa("in") };
  const { result } = await cellOf(api.POST("/v1/cells", { body: cell, ...text }));
  equal([result.status, result.error?.message, result.error?.line], ["raised", "in", 1]);

  const opened = given(await api.POST("/v1/notebooks", { body: { language: "python", idle_timeout: "10m" } }));
  const notebook = { params: { path: { id: opened.id } } };
  const run = (body: Schemas["Cell"]) => cellOf(api.POST("/v1/notebooks/{id}/cells", { ...notebook, body, ...text }));
  await run({ code: "class Dot:\n  def _repr_png_(self): return open('dot', 'rb').read()", files: { dot: PNG } });
  const shown = await run({ code: "display(Dot()); print('é'); open('made', 'w').write('new')" });
  equal(
    shown.lines.flatMap((line) => (line.event === "display" ? [line.png] : [])),
    [PNG],
  );
  equal(shown.lines.map((line) => (line.event === "stdout" ? line.text : "")).join(""), "é\n");
  equal([shown.result.value, shown.result.files], ["3", { made: btoa("new") }]);
  equal(given(await api.GET("/v1/notebooks/{id}", notebook)).idle_timeout_ms, 600_000);
  equal(
    given(await api.GET("/v1/notebooks")).notebooks.some((each) => each.id === opened.id),
    true,
  );
  equal((await api.DELETE("/v1/notebooks/{id}", notebook)).response.status, 204);

  const submitted = given(await api.POST("/v1/jobs", { body: { id: "toured", method: "count", args: [2] } }));
  const job = { params: { path: { id: submitted.id } } };
  equal((await eventsOf(api.GET("/v1/jobs/{id}/events", { ...job, ...text }))).result.status, "returned");
  equal(given(await api.GET("/v1/jobs/{id}", job)).result?.status, "returned");
  equal(given(await api.POST("/v1/jobs/{id}/cancel", job)).status, "succeeded");
  const page = given(await api.GET("/v1/jobs", { params: { query: { status: "succeeded" } } }));
  equal(
    page.jobs.some((each) => each.id === "toured"),
    true,
  );
}
