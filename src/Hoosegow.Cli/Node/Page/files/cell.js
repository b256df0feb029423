// The box that runs code. Of what a cell shows, only text and PNG are used: its HTML is never read.
/** @import { CellLine, CellResult, Sandbox } from "./answers.js" */
import { byId, make, show } from "./dom.js";
import { EXAMPLES } from "./examples.js";
import { explain } from "./node.js";
import { Notebook } from "./notebook.js";
import { Output } from "./output.js";
import { duration, toneOf } from "./words.js";

const STATE_LOST = "The variables of earlier runs are gone.";

const form = byId("cell", HTMLFormElement);
const code = byId("code", HTMLTextAreaElement);
const language = byId("language", HTMLSelectElement);
const runButton = byId("run", HTMLButtonElement);
const state = byId("cell-state", HTMLElement);
const output = new Output("cell-output");

/** @type {Notebook | null} */
let notebook = null;

/**
 * The text of the cell's last display. A value that is shown comes as the cell's result too.
 * @type {string | undefined}
 */
let lastShown;

/** @param {Sandbox[]} sandboxes */
export function offerLanguages(sandboxes) {
  const languages = sandboxes.flatMap((sandbox) => sandbox.language ?? []);
  form.hidden = languages.length === 0;
  byId("no-interpreter", HTMLElement).hidden = languages.length > 0;
  if (languages.join() !== [...language.options].map(({ value }) => value).join()) {
    language.replaceChildren(...languages.map((name) => new Option(name)));
    changeLanguage();
  }
}

export function closeNotebook() {
  notebook?.close();
  notebook = null;
  setRunning(false);
  show(state, "");
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  if (runButton.ariaDisabled !== "true") {
    void run((notebook ??= new Notebook(language.value)));
  }
});
code.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    form.requestSubmit();
  }
});
byId("reset", HTMLButtonElement).addEventListener("click", () => {
  closeNotebook();
  show(state, STATE_LOST, "hint");
});
language.addEventListener("change", changeLanguage);
addEventListener("pagehide", closeNotebook);

/** An example gives way to the next, and the user's own code stays. */
function changeLanguage() {
  closeNotebook();
  if (code.value === "" || Object.values(EXAMPLES).includes(code.value)) {
    code.value = EXAMPLES[language.value] ?? "";
  }
}

/**
 * The button is not disabled outright, which would take the keyboard's focus from it.
 * @param {boolean} isRunning
 */
function setRunning(isRunning) {
  runButton.ariaDisabled = String(isRunning);
}

/** @param {Notebook} open */
async function run(open) {
  output.clear();
  lastShown = undefined;
  setRunning(true);
  show(state, "Running…", "busy");
  let ending = { text: "The answer ended before the code did.", tone: "bad" };
  try {
    for await (const line of await open.run(code.value, () => output.writeLine(STATE_LOST, "hint"))) {
      const known = /** @type {CellLine} */ (line);
      print(known);
      if (known.event === "result") {
        ending = { text: `${known.status} in ${duration(known.run_ms)}`, tone: toneOf(known.status) };
      }
    }
  } catch (error) {
    ending = { text: explain(error), tone: "bad" };
  }

  if (!open.isClosed) {
    setRunning(false);
    show(state, ending.text, ending.tone);
  }
}

/** @param {CellLine} line */
function print(line) {
  switch (line.event) {
    case "stdout":
    case "stderr":
      output.write(line.text, line.event === "stderr" ? "bad" : "");
      break;
    case "display":
      printDisplay(line.text, line.png);
      break;
    case "result":
      printResult(line);
      break;
  }
}

/**
 * @param {string} text
 * @param {string | undefined} png
 */
function printDisplay(text, png) {
  lastShown = text;
  if (!png) {
    output.writeLine(text);
    return;
  }

  const picture = make("img");
  picture.alt = text;
  picture.src = `data:image/png;base64,${png}`;
  output.add(picture);
}

/** @param {CellResult} result */
function printResult({ value, error, message, files, state_lost }) {
  if (value && value !== lastShown) {
    output.writeLine(value, "busy");
  }

  const failure = error?.traceback ?? message;
  if (failure) {
    output.writeLine(failure, "bad");
  }

  if (files) {
    output.writeLine(`Files: ${Object.keys(files).join(", ")}`, "hint");
  }

  if (state_lost) {
    output.writeLine(STATE_LOST, "hint");
  }
}
