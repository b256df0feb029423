import { byId, make } from "./dom.js";

const MOST_CHARACTERS = 50_000;
const MOST_PIECES = 500;

/** A box for what an inmate sends. It keeps only the end, and draws once a frame, so a flood cannot freeze the page. */
export class Output {
  /** @type {HTMLElement[]} */
  #pieces = [];
  #characters = 0;
  #wasCut = false;
  #isDrawing = false;
  #box;

  /** @param {string} id */
  constructor(id) {
    this.#box = byId(id, HTMLElement);
  }

  clear() {
    this.#pieces = [];
    this.#characters = 0;
    this.#wasCut = false;
    this.#box.replaceChildren();
  }

  /**
   * @param {string} text
   * @param {string} tone
   */
  write(text, tone = "") {
    this.#wasCut ||= text.length > MOST_CHARACTERS;
    this.add(make("span", tone, text.slice(-MOST_CHARACTERS)));
  }

  /**
   * The same, on a line of its own.
   * @param {string} text
   * @param {string} tone
   */
  writeLine(text, tone = "") {
    this.add(make("div", tone, text.length > MOST_CHARACTERS / 2 ? `${text.slice(0, MOST_CHARACTERS / 2)}…` : text));
  }

  /** @param {HTMLElement} piece */
  add(piece) {
    this.#pieces.push(piece);
    this.#characters += lengthOf(piece);
    while (this.#pieces.length > MOST_PIECES || this.#characters > 2 * MOST_CHARACTERS) {
      this.#characters -= lengthOf(this.#pieces.shift());
      this.#wasCut = true;
    }

    if (!this.#isDrawing) {
      this.#isDrawing = true;
      requestAnimationFrame(() => this.#draw());
    }
  }

  /** It follows the end, unless the reader has scrolled away from it. */
  #draw() {
    const box = this.#box;
    const followsEnd = box.scrollHeight - box.scrollTop - box.clientHeight < 20;
    if (this.#wasCut) {
      box.replaceChildren(make("div", "hint", "Earlier output is not shown."));
    }

    box.append(...this.#pieces.filter((piece) => !piece.isConnected));
    if (followsEnd) {
      box.scrollTop = box.scrollHeight;
    }

    this.#isDrawing = false;
  }
}

/** @param {HTMLElement | undefined} piece */
const lengthOf = (piece) => piece?.textContent?.length ?? 0;
