// The charts, and the recent calls.
/** @import { FinishedCall, Traffic } from "./answers.js" */
import { drawChart } from "./chart.js";
import { StatusFilter } from "./filter.js";
import { linear, logarithmic } from "./scales.js";
import { Table } from "./table.js";
import { duration, moment, roughly, toneOf } from "./words.js";

const MOST_ROWS = 20;

/** @type {FinishedCall[]} */
let recent = [];

const filter = new StatusFilter("statuses", showRecent);

/** @type {Table<FinishedCall>} */
const calls = new Table("calls", "No calls yet.", [
  { title: "Ended", text: (call) => moment(call.ended_at) },
  { title: "Call", text: ({ name }) => name },
  { title: "Status", text: ({ status }) => status, tone: ({ status }) => toneOf(status) },
  { title: "Took", text: ({ ms }) => duration(ms) },
  { title: "Sandbox", text: ({ sandbox }) => sandbox },
  { title: "Tenant", text: ({ tenant }) => tenant ?? "–" },
]);

/** @param {Traffic} traffic */
export function showTraffic(traffic) {
  // The last step is still under way, and would look like a drop.
  const points = traffic.points.slice(0, -1);
  const rates = points.map((point) => point.calls / traffic.step_seconds);
  drawChart("rate", [{ name: "now", values: rates }], { title: "Calls a second", format: roughly, scaleFor: linear });

  const medians = { name: "median", values: points.map((point) => point.median_ms) };
  const slowest = { name: "p99", values: points.map((point) => point.p99_ms) };
  drawChart("latency", [medians, slowest], { title: "Latency, log scale", format: duration, scaleFor: logarithmic });

  recent = traffic.recent;
  filter.show(traffic.statuses);
  showRecent();
}

function showRecent() {
  const chosen = recent.filter(({ status }) => filter.chosen === null || status === filter.chosen);
  calls.show(chosen.slice(0, MOST_ROWS), (_, index) => String(index));
}
