import { byId, make, show } from "./dom.js";
import { count, toneOf } from "./words.js";

/** A button with a count for each status. At most one is pressed. */
export class StatusFilter {
  /** @type {string | null} */
  chosen = null;
  /** @type {Map<string, HTMLButtonElement>} */
  #buttons = new Map();
  #row;
  #onChange;

  /**
   * @param {string} id
   * @param {() => void} onChange
   */
  constructor(id, onChange) {
    this.#row = byId(id, HTMLElement);
    this.#onChange = onChange;
  }

  /** @param {Record<string, number>} counts */
  show(counts) {
    for (const [status, number] of Object.entries(counts)) {
      const button = this.#buttons.get(status) ?? this.#add(status);
      show(button, `${status} ${count(number)}`, toneOf(status));
      button.hidden = number === 0 && status !== this.chosen;
    }
  }

  /** @param {string} status */
  #add(status) {
    const button = this.#row.appendChild(make("button"));
    button.ariaPressed = "false";
    button.onclick = () => this.#toggle(status);
    this.#buttons.set(status, button);
    return button;
  }

  /** @param {string} pressed */
  #toggle(pressed) {
    this.chosen = this.chosen === pressed ? null : pressed;
    for (const [status, button] of this.#buttons) {
      button.ariaPressed = String(status === this.chosen);
    }

    this.#onChange();
  }
}
