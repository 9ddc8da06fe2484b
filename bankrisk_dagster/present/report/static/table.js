// A sortable table that shows its rows a page at a time.
//
// A column has a `label` and `value(row)`, by which it sorts, and may have a `unit`, `format(value, row)`,
// `reason(row)` for a missing value, `text` if it is not a number, and a `class`.

import { bankCell, cautionTag, element, fill, missing, small } from "report/dom.js";
import { cautionIn, fixed, inUnit, reasonIn } from "report/format.js";
import { measures } from "report/store.js";

function tableCell(column, row) {
  const value = column.value(row);
  const absent = () => (column.reason?.(row) ? missing(column.reason(row)) : "–");
  const content = value == null ? absent() : column.format ? column.format(value, row) : value;
  return element("td", { class: columnClass(column), "data-label": column.label }, content);
}

const columnClass = (column) => `${column.text ? "text" : "number"} ${column.class ?? ""}`;

// Missing values come last whichever way the column is sorted.
export function sortedBy(rows, column, descending) {
  const compare = column.text ? new Intl.Collator("en", { numeric: true }).compare : (a, b) => a - b;
  const known = rows.filter((row) => column.value(row) != null);
  known.sort((a, b) => (descending ? -1 : 1) * compare(column.value(a), column.value(b)));
  return [...known, ...rows.filter((row) => column.value(row) == null)];
}

// Gives a function that shows columns and rows in `node`, and keeps the reader's order between calls.
export function sortableTable(node, order = {}, pageRows = 50) {
  return function show(columns, rows, limit = pageRows) {
    const sorting = columns.find((column) => column.label === order.label);
    const shown = (sorting ? sortedBy(rows, sorting, order.descending) : rows).slice(0, limit);
    const heading = (column, at) => {
      const sort = () => {
        const scrolled = node.firstChild.scrollLeft;
        order = {
          label: column.label,
          descending: column === sorting ? !order.descending : !(column.text || column.lowFirst),
        };
        show(columns, rows);
        node.firstChild.scrollLeft = scrolled;
        node.querySelectorAll("th button")[at].focus({ preventScroll: true });
      };
      const direction = column === sorting ? (order.descending ? "descending" : "ascending") : null;
      const button = element(
        "button",
        { type: "button", onclick: sort },
        element("span", {}, column.label),
        column.unit && small(column.unit),
      );
      return element("th", { scope: "col", class: columnClass(column), "aria-sort": direction }, button);
    };
    const table = element(
      "table",
      {},
      element("thead", {}, element("tr", {}, columns.map(heading))),
      element(
        "tbody",
        {},
        shown.map((row) =>
          element(
            "tr",
            {},
            columns.map((column) => tableCell(column, row)),
          ),
        ),
      ),
    );
    const more = element("button", { type: "button", onclick: () => show(columns, rows, limit * 5) }, "Show more");
    fill(
      node,
      element("div", { class: "scroller" }, table),
      rows.length > limit && element("p", { class: "note" }, `${fixed(limit)} of ${fixed(rows.length)} rows `, more),
      rows.length === 0 && element("p", { class: "empty" }, "Nothing here matches."),
    );
  };
}

export const textColumn = (label, name, rest) => ({ label, text: true, value: (row) => row[name], ...rest });
export const numberColumn = (label, name, format, rest) => ({
  label,
  value: (row) => row[name],
  format: (value) => format(value),
  ...rest,
});
export const bankColumn = (label, bankOf) => ({
  label,
  text: true,
  class: "name",
  value: (row) => bankOf(row).name,
  format: (_, row) => bankCell(bankOf(row)),
});

// The column for one of the figures on a bank's page.
export function measureColumn(name, unit, label) {
  const measure = measures.find((other) => other.name === name);
  return {
    label: label ?? measure.label,
    unit,
    lowFirst: measure.worse === "low",
    value: (row) => row[name],
    format: (value, row) => [inUnit(value, measure.unit), cautionTag(cautionIn(row, measure))],
    reason: (row) => reasonIn(row, measure),
  };
}
