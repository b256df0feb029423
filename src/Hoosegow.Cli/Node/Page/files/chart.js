/** @import { Scale } from "./scales.js" */
import { byId, make } from "./dom.js";

const SVG = "http://www.w3.org/2000/svg";

/** @typedef {{ name: string, values: (number | undefined)[] }} Series */

/**
 * Draws lines over time. The caption has their latest values, for whoever cannot see them.
 * @param {string} id
 * @param {Series[]} series
 * @param {{ title: string, format: (value: number) => string, scaleFor: (values: number[]) => Scale }} style
 */
export function drawChart(id, series, { title, format, scaleFor }) {
  const scale = scaleFor(series.flatMap(({ values }) => values.filter((value) => value !== undefined)));
  const picture = document.createElementNS(SVG, "svg");
  picture.setAttribute("viewBox", `0 0 ${series[0].values.length - 1} 1`);
  picture.setAttribute("preserveAspectRatio", "none");
  picture.ariaHidden = "true";
  const caption = make("figcaption", "", make("strong", "", title));
  series.forEach(({ name, values }, index) => {
    const line = picture.appendChild(document.createElementNS(SVG, "path"));
    line.setAttribute("d", pathOf(values, scale));
    line.classList.add(`series-${index}`);

    const latest = values.findLast((value) => value !== undefined);
    caption.append(make("span", `series-${index}`, `${name} ${latest === undefined ? "–" : format(latest)}`));
  });

  const top = make("div", "hint axis", format(scale.top));
  const bottom = make("div", "hint axis", format(scale.bottom));
  byId(id, HTMLElement).replaceChildren(caption, top, picture, bottom);
}

/**
 * A missing value is a gap, and a value between two gaps is a dot.
 * @param {(number | undefined)[]} values
 * @param {Scale} scale
 */
function pathOf(values, scale) {
  const steps = values.map((value, index) => {
    if (value === undefined) {
      return "";
    }

    const point = `${index} ${1 - scale.heightOf(value)}`;
    return values[index - 1] === undefined ? `M${point}L${point}` : `L${point}`;
  });
  return steps.join("");
}
