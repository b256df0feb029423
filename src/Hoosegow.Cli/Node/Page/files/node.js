// Requests to the node that served this page. Paths are relative, so a proxy can put it under a prefix.

const TOKEN_KEY = "hoosegow-token";

/** The node answered, and said no. */
export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {string} message
   */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export const token = {
  isSet: () => sessionStorage.getItem(TOKEN_KEY) !== null,
  /** @param {string} text */
  set: (text) => sessionStorage.setItem(TOKEN_KEY, text),
  forget: () => sessionStorage.removeItem(TOKEN_KEY),
};

/**
 * @param {string} method
 * @param {string} path
 * @param {{ json?: object, signal?: AbortSignal, keepalive?: boolean }} options
 */
export async function send(method, path, { json, ...options } = {}) {
  const headers = new Headers(json && { "Content-Type": "application/json" });
  if (token.isSet()) {
    headers.set("Authorization", `Bearer ${sessionStorage.getItem(TOKEN_KEY)}`);
  }

  const response = await fetch(path, { method, headers, body: JSON.stringify(json), cache: "no-store", ...options });
  if (!response.ok) {
    // A proxy's refusal need not be JSON.
    const body = await response.json().catch(() => ({}));
    throw new Refusal(response.status, body.error ?? `The answer has the status ${response.status}.`);
  }

  return response;
}

/**
 * The JSON lines of a response, as they arrive.
 * @param {Response} response
 * @returns {AsyncGenerator<unknown>}
 */
export async function* linesOf(response) {
  const reader = /** @type {ReadableStream} */ (response.body).pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
    const lines = /** @type {string} */ (piece.value).split("\n");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? "";
    yield* lines.map((line) => JSON.parse(line));
  }
}

/** @param {string} base64 */
export const bytesOf = (base64) => Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));

/** @param {unknown} error */
export const explain = (error) => (error instanceof Refusal ? error.message : "The node does not answer.");
