// The newest jobs, one job's live output, and cancelling.
/** @import { Job, JobLine, Status } from "./answers.js" */
import { byId, show } from "./dom.js";
import { StatusFilter } from "./filter.js";
import { bytesOf, explain, linesOf, send } from "./node.js";
import { Output } from "./output.js";
import { Table } from "./table.js";
import { isUnfinished, moment, toneOf } from "./words.js";

const problem = byId("jobs-problem", HTMLElement);
const output = new Output("job-output");
const filter = new StatusFilter("job-statuses", () => list().catch(complain));
let watching = new AbortController();

/** @type {Table<Job>} */
const jobs = new Table("jobs", "No jobs.", [
  { title: "Job", text: ({ id }) => id },
  { title: "Status", text: ({ status }) => status, tone: ({ status }) => toneOf(status) },
  { title: "Output", text: () => "Watch", press: watch },
  { title: "Stop", text: ({ status }) => (isUnfinished(status) ? "Cancel" : ""), press: cancel },
  { title: "Method", text: ({ method }) => method },
  { title: "Attempts", text: ({ attempts }) => String(attempts) },
  { title: "Submitted", text: (job) => moment(job.submitted_at) },
  { title: "Tenant", text: ({ tenant }) => tenant ?? "–" },
]);

/** @param {Status} status */
export async function showJobs(status) {
  byId("no-jobs", HTMLElement).hidden = status.jobs !== undefined || status.jobs_problem !== undefined;
  byId("jobs", HTMLElement).hidden = status.jobs === undefined;
  show(problem, status.jobs_problem ?? "", "bad");
  if (status.jobs) {
    filter.show(status.jobs);
    await list().catch(complain);
  }
}

async function list() {
  const wanted = filter.chosen;
  const response = await send("GET", `page/jobs?${new URLSearchParams({ status: wanted ?? "" })}`);
  /** @type {{ jobs: Job[] }} */
  const answer = await response.json();
  if (wanted === filter.chosen) {
    jobs.show(answer.jobs, nameOf);
  }
}

/** @param {unknown} error */
function complain(error) {
  show(problem, explain(error), "bad");
}

/** @param {Job} job */
function nameOf({ id, tenant }) {
  return tenant ? `${id} (${tenant})` : id;
}

/**
 * @param {Job} job
 * @param {string} action
 */
function pathOf({ id, tenant }, action) {
  return `v1/jobs/${encodeURIComponent(id)}/${action}?${new URLSearchParams(tenant ? { tenant } : {})}`;
}

/**
 * Its button goes away with the job, so the focus moves to the output, which shows how the job ends.
 * @param {Job} job
 */
async function cancel(job) {
  void watch(job);
  output.writeLine("Cancelling.", "hint");
  requestAnimationFrame(() => byId("job-output", HTMLElement).focus());
  await send("POST", pathOf(job, "cancel")).catch((error) => output.writeLine(explain(error), "bad"));
}

/** @param {Job} job */
async function watch(job) {
  watching.abort();
  watching = new AbortController();
  const { signal } = watching;
  output.clear();
  show(byId("job-title", HTMLElement), `Output of ${nameOf(job)}`);
  byId("job", HTMLElement).hidden = false;

  // One for each stream, since a character can be split between two of its pieces.
  const decoders = { stdout: new TextDecoder(), stderr: new TextDecoder() };
  try {
    for await (const line of linesOf(await send("GET", pathOf(job, "events"), { signal }))) {
      signal.throwIfAborted();
      print(/** @type {JobLine} */ (line), decoders);
    }
  } catch (error) {
    if (!signal.aborted) {
      output.writeLine(`${explain(error)} Press Watch to try again.`, "bad");
    }
  }
}

/**
 * @param {JobLine} line
 * @param {Record<"stdout" | "stderr", TextDecoder>} decoders
 */
function print(line, decoders) {
  switch (line.event) {
    case "stdout":
    case "stderr": {
      const text = decoders[line.event].decode(bytesOf(line.data), { stream: true });
      output.write(text, line.event === "stderr" ? "bad" : "");
      break;
    }
    case "yield":
      output.writeLine(`yield ${line.values.map((value) => JSON.stringify(value)).join(", ")}`, "busy");
      break;
    case "started":
      output.writeLine(`Attempt ${line.attempt} has started.`, "hint");
      break;
    case "truncated":
      output.writeLine("The store keeps no more of this job's output.", "hint");
      break;
    case "attempt_failed":
    case "result":
      output.writeLine(`${line.status}: ${line.message ?? JSON.stringify(line.value)}`, toneOf(line.status));
      break;
  }
}
