import { byId, make, show } from "./dom.js";

/**
 * @template Item
 * @typedef {object} Column
 * @property {string} title
 * @property {(item: Item) => string} text
 * @property {(item: Item) => string} [tone] A class for the cell.
 * @property {(item: Item) => void} [press] Makes the text a button, which is hidden while the text is empty.
 */

/**
 * A table that is updated in place, so that a button keeps the keyboard's focus while rows come and go.
 * @template Item
 */
export class Table {
  /** @type {Map<string, HTMLTableRowElement>} */
  #rows = new Map();
  #body = make("tbody");
  #table;
  #whenEmpty;
  #columns;

  /**
   * @param {string} id Of the element that holds it.
   * @param {string} whenEmpty
   * @param {Column<Item>[]} columns
   */
  constructor(id, whenEmpty, columns) {
    const titles = columns.map(({ title }) => make("th", "", title));
    this.#columns = columns;
    this.#table = make("table", "", make("thead", "", make("tr", "", ...titles)), this.#body);
    this.#whenEmpty = make("p", "hint", whenEmpty);
    byId(id, HTMLElement).replaceChildren(this.#table, this.#whenEmpty);
  }

  /**
   * @param {Item[]} items
   * @param {(item: Item, index: number) => string} nameOf Tells a row from the others, and names it to a screen reader.
   */
  show(items, nameOf) {
    const wanted = new Map(items.map((item, index) => [nameOf(item, index), item]));
    for (const [name, row] of this.#rows) {
      if (!wanted.has(name)) {
        row.remove();
        this.#rows.delete(name);
      }
    }

    let next = this.#body.firstElementChild;
    for (const [name, item] of wanted) {
      const row = this.#rows.get(name) ?? this.#addRow(name);
      this.#columns.forEach((column, index) => fill(row.cells[index], column, item, name));
      if (row !== next) {
        this.#body.insertBefore(row, next);
      }

      next = row.nextElementSibling;
    }

    this.#table.hidden = items.length === 0;
    this.#whenEmpty.hidden = items.length > 0;
  }

  /** @param {string} name */
  #addRow(name) {
    const cells = this.#columns.map(({ press }) => (press ? make("td", "", make("button")) : make("td")));
    const row = make("tr", "", ...cells);
    this.#rows.set(name, row);
    return row;
  }
}

/**
 * @template Item
 * @param {HTMLTableCellElement} cell
 * @param {Column<Item>} column
 * @param {Item} item
 * @param {string} name
 */
function fill(cell, { text, tone, press }, item, name) {
  const button = cell.querySelector("button");
  if (!button) {
    show(cell, text(item), tone?.(item));
    return;
  }

  show(button, text(item));
  button.hidden = text(item) === "";
  button.ariaLabel = `${text(item)} ${name}`;
  button.onclick = () => press?.(item);
}
