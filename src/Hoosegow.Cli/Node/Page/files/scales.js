/**
 * @typedef {object} Scale
 * @property {number} bottom
 * @property {number} top
 * @property {(value: number) => number} heightOf From 0 at the bottom to 1 at the top.
 */

/**
 * From zero to the next 1, 2 or 5 times a power of ten.
 * @param {number[]} values
 * @returns {Scale}
 */
export function linear(values) {
  const most = Math.max(1, ...values);
  const power = 10 ** Math.floor(Math.log10(most));
  const top = power * ([1, 2, 5].find((factor) => factor * power >= most) ?? 10);
  return { bottom: 0, top, heightOf: (value) => value / top };
}

/**
 * Between two powers of ten, so that one slow call does not flatten the rest.
 * @param {number[]} values All above zero.
 * @returns {Scale}
 */
export function logarithmic(values) {
  const exponents = values.length > 0 ? values.map(Math.log10) : [0];
  const lowest = Math.floor(Math.min(...exponents));
  const highest = Math.floor(Math.max(...exponents)) + 1;
  return {
    bottom: 10 ** lowest,
    top: 10 ** highest,
    heightOf: (value) => (Math.log10(value) - lowest) / (highest - lowest),
  };
}
