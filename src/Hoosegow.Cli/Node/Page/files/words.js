// Numbers, times and statuses as people read them.

const ROUGHLY = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const EXACTLY = new Intl.NumberFormat("en");

/** @param {number} number */
export const roughly = (number) => ROUGHLY.format(number);

/** @param {number} number */
export const count = (number) => EXACTLY.format(number);

/** @param {number} ms */
export const duration = (ms) => (ms < 1000 ? `${roughly(ms)} ms` : `${roughly(ms / 1000)} s`);

/** @param {string} iso */
export function moment(iso) {
  const time = new Date(iso);
  const isToday = time.toDateString() === new Date().toDateString();
  return isToday ? time.toLocaleTimeString() : time.toLocaleString();
}

/** @param {string} status */
export const isUnfinished = (status) => status === "queued" || status === "running";

/**
 * The class that colours a call's or a job's status.
 * @param {string} status
 */
export function toneOf(status) {
  if (isUnfinished(status)) {
    return "busy";
  }

  if (status === "returned" || status === "succeeded") {
    return "good";
  }

  return status === "cancelled" ? "hint" : "bad";
}
