// The sandboxes' pools and queues, and the nodes with their engines' health.
/** @import { Member, Sandbox } from "./answers.js" */
import { Table } from "./table.js";
import { count } from "./words.js";

/** @type {Table<Sandbox>} */
const pools = new Table("pools", "No sandbox.", [
  { title: "Sandbox", text: ({ name }) => name },
  { title: "Running", text: ({ running, capacity }) => `${count(running)} of ${count(capacity)}` },
  { title: "Queued", text: ({ queued }) => count(queued) },
  { title: "Warm", text: ({ warm }) => (warm === undefined ? "–" : count(warm)) },
  { title: "Health", text: ({ problem }) => problem ?? "ready", tone: (sandbox) => toneOfHealth(sandbox) },
]);

/** @type {Table<Member>} */
const nodes = new Table("nodes", "No node has joined.", [
  { title: "Address", text: ({ address }) => address.replace(/^.*@/, "") },
  { title: "State", text: ({ state }) => state, tone: ({ state }) => (state === "up" ? "good" : "bad") },
  { title: "Engine", text: describeEngine, tone: (node) => (isWorker(node) ? toneOfHealth(node) : "hint") },
]);

/** @param {Sandbox[]} sandboxes */
export function showPools(sandboxes) {
  pools.show(sandboxes, ({ name }) => name);
  nodes.show(membersOf(sandboxes), ({ address }) => address);
}

/**
 * Each sandbox lists the nodes. Of a node's entries, the one that says most is kept: a problem, or else a pool.
 * @param {Sandbox[]} sandboxes
 */
function membersOf(sandboxes) {
  const entries = sandboxes.flatMap((sandbox) => sandbox.nodes);
  const byWeight = [...entries, ...entries.filter(isWorker), ...entries.filter(({ problem }) => problem)];
  return [...new Map(byWeight.map((node) => [node.address, node])).values()];
}

/** @param {Member} node */
function isWorker(node) {
  return node.capacity !== undefined;
}

/** @param {Member} node */
function describeEngine(node) {
  return isWorker(node) ? (node.problem ?? "healthy") : "runs no calls";
}

/** @param {{ problem?: string | null }} pool */
function toneOfHealth({ problem }) {
  return problem ? "bad sentence" : "good";
}
