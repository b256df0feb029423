import { linesOf, Refusal, send } from "./node.js";

/** A notebook on the node. It opens with its first cell, and again if the node has let it expire. */
export class Notebook {
  /** @type {string | null} */
  #id = null;
  #closing = new AbortController();
  #language;

  /** @param {string} language */
  constructor(language) {
    this.#language = language;
  }

  get isClosed() {
    return this.#closing.signal.aborted;
  }

  /**
   * @param {string} code
   * @param {() => void} onExpired
   */
  async run(code, onExpired) {
    try {
      return await this.#start(code);
    } catch (error) {
      const hasExpired = this.#id !== null && error instanceof Refusal && error.status === 404;
      if (!hasExpired) {
        throw error;
      }

      this.#id = null;
      onExpired();
      return this.#start(code);
    }
  }

  /** Stops a running cell. If the node does not hear of it, the notebook expires there. */
  close() {
    this.#closing.abort();
    if (this.#id !== null) {
      send("DELETE", `v1/notebooks/${this.#id}`, { keepalive: true }).catch(() => {});
    }
  }

  /** @param {string} code */
  async #start(code) {
    const { signal } = this.#closing;
    if (this.#id === null) {
      const opened = await send("POST", "v1/notebooks", { json: { language: this.#language }, signal });
      this.#id = encodeURIComponent((await opened.json()).id);
    }

    return linesOf(await send("POST", `v1/notebooks/${this.#id}/cells`, { json: { code }, signal }));
  }
}
