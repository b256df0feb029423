// Keeps the page up to date, and asks for a token when the node wants one.
/** @import { Status, Traffic } from "./answers.js" */
import { closeNotebook, offerLanguages } from "./cell.js";
import { byId, show } from "./dom.js";
import { showJobs } from "./jobs.js";
import { explain, Refusal, send, token } from "./node.js";
import { showPools } from "./pools.js";
import { showTraffic } from "./traffic.js";

const REFRESH_MS = 2000;
const PATIENCE_MS = 15_000;

const connection = byId("connection", HTMLElement);
const panels = byId("panels", HTMLElement);
const signIn = byId("sign-in", HTMLFormElement);
const signInProblem = byId("sign-in-problem", HTMLElement);
const signOut = byId("sign-out", HTMLButtonElement);
const tokenField = byId("token", HTMLInputElement);

signIn.addEventListener("submit", (event) => {
  event.preventDefault();
  const text = tokenField.value.trim();
  if (!/^[ -~]+$/.test(text)) {
    show(signInProblem, "A token has only ASCII letters, digits and signs.", "bad");
    return;
  }

  token.set(text);
  signIn.reset();
  signIn.hidden = true;
  void keepUpToDate();
});
signOut.addEventListener("click", startAfresh);
void keepUpToDate();

/** Ends when a token is needed. A tab that nobody sees asks for nothing. */
async function keepUpToDate() {
  try {
    if (!document.hidden || panels.hidden) {
      await refresh();
      show(connection, "Live", "good");
    }
  } catch (error) {
    if (error instanceof Refusal && error.status === 401) {
      askForToken();
      return;
    }

    show(connection, `${explain(error)} Trying again.`, "bad");
  }

  setTimeout(keepUpToDate, REFRESH_MS);
}

async function refresh() {
  /** @type {[Status, Traffic]} */
  const [status, traffic] = await Promise.all([read("v1/status"), read("page/traffic")]);
  show(byId("tenant", HTMLElement), status.tenant ? `Tenant ${status.tenant}` : "");
  offerLanguages(status.sandboxes);
  showPools(status.sandboxes);
  showTraffic(traffic);
  await showJobs(status);
  signOut.hidden = !token.isSet();
  panels.hidden = false;
}

/** @param {string} path */
async function read(path) {
  const response = await send("GET", path, { signal: AbortSignal.timeout(PATIENCE_MS) });
  return response.json();
}

function askForToken() {
  if (!panels.hidden) {
    startAfresh();
    return;
  }

  show(signInProblem, token.isSet() ? "The node does not know that token." : "", "bad");
  show(connection, "");
  token.forget();
  signIn.hidden = false;
  tokenField.focus();
}

/** A new document, so that nothing of one token's is left for the next. */
function startAfresh() {
  closeNotebook();
  token.forget();
  location.reload();
}
