// A table that shows its rows a page at a time, sorts as the address says, and can be saved as CSV.
//
// A column has a `label` and `value(row)`, by which it sorts. It may have a `unit`, `format(value, row)`, `caution(row)`,
// `reason(row)` for a missing value, `text` if it is not a number, and a `class`. For the file, `note(row)` is added to its
// notes, `storedAs` names the unit of its value, or `fields` maps headings to functions that stand in for it.

import { choose, chosen, currentLink } from "report/address.js";
import { refuse } from "report/controls.js";
import { saveCsv } from "report/csv.js";
import { cautionTag, element, fill, missing, small, withCode } from "report/dom.js";
import { cautionIn, figureText, finePercent, fixed, millions, money, percent, reasonIn } from "report/format.js";
import { bankCell } from "report/links.js";
import { borrowedFrom, rowWith } from "report/series.js";

const columnClass = (column) => `${column.text ? "text" : "number"} ${column.class ?? ""}`;
const rowsShown = new Map();
const collator = new Intl.Collator("en", { numeric: true });

function tableCell(column, row) {
  const value = column.value(row);
  const absent = () => (column.reason?.(row) ? missing(column.reason(row)) : "–");
  const content = value == null ? absent() : column.format ? column.format(value, row) : value;
  const attributes = { class: columnClass(column), "data-label": column.label };
  return element("td", attributes, content, cautionTag(column.caution?.(row)));
}

// Missing values come last whichever way the column is sorted.
export function sortedBy(rows, column, descending) {
  const compare = column.text ? collator.compare : (a, b) => (a === b ? 0 : a - b);
  const valued = rows.map((row) => [column.value(row), row]);
  const known = valued.filter(([value]) => value != null).sort(([a], [b]) => (descending ? -1 : 1) * compare(a, b));
  return [...known, ...valued.filter(([value]) => value == null)].map(([, row]) => row);
}

// An order is a column's label, after a minus sign if it descends.
function sortingOf(columns, name, usual = "") {
  const find = (order) => columns.find((column) => column.label === order?.replace(/^-/, ""));
  if (chosen(name) && !find(chosen(name))) refuse(name, "It keeps its usual order.");
  const order = find(chosen(name)) ? chosen(name) : usual;
  return { column: find(order), descending: order.startsWith("-") };
}

function heading(column, id, sorting, sortName) {
  const content = [element("span", {}, column.label), column.unit && small(column.unit)];
  const isSorted = column === sorting.column;
  const descendsNext = isSorted ? !sorting.descending : !(column.text || column.lowFirst);
  const onclick = () => choose({ [sortName]: (descendsNext ? "-" : "") + column.label });
  return element(
    "th",
    {
      scope: "col",
      class: columnClass(column),
      "aria-sort": isSorted ? (sorting.descending ? "descending" : "ascending") : null,
    },
    sortName && !column.isFixed
      ? element("button", { type: "button", id, onclick }, content)
      : (column.heading ?? content),
  );
}

// `sortName` is the choice in the address that holds the order; with null, the rows keep theirs.
// `sectionOf(row)` gives a subheading for each run of rows.
export function showTable(node, columns, rows, options = {}) {
  const figure = node.closest("figure");
  const { order, pageRows = 50, sortName = `sort.${figure.id}`, sectionOf } = options;
  const sorting = sortName ? sortingOf(columns, sortName, order) : {};
  const sorted = sorting.column ? sortedBy(rows, sorting.column, sorting.descending) : rows;
  const shown = columns.filter((column) => !column.onlyInFile);
  const title = figure.querySelector("h2").firstChild.textContent.trim();
  // The same element stays, and with it how far the reader has scrolled.
  const scroller = node.querySelector(".scroller") ?? element("div", { class: "scroller", tabindex: 0, role: "group" });
  const [body, footer] = [element("tbody", {}), node.querySelector(".below") ?? element("p", { class: "below note" })];
  const place = `${figure.id} ${currentLink({ picked: null })}`;
  let count = 0;

  function addRows(limit) {
    const added = sorted.slice(count, limit).map((row, at) => {
      const section = sectionOf?.(row);
      if (section && (count + at === 0 || section !== sectionOf(sorted[count + at - 1]))) {
        body.append(
          element("tr", { class: "section" }, element("th", { colspan: shown.length, scope: "colgroup" }, section)),
        );
      }
      return body.appendChild(
        element(
          "tr",
          {},
          shown.map((column) => tableCell(column, row)),
        ),
      );
    });
    count += added.length;
    const showMore = () => {
      const [first] = addRows(count * 5);
      rowsShown.set(place, count);
      first.tabIndex = -1;
      first.focus();
    };
    const button = (text, onclick) => element("button", { type: "button", onclick }, text);
    fill(
      footer,
      rows.length === 0 && "Nothing here matches.",
      count < rows.length && [`${fixed(count)} of ${fixed(rows.length)} rows`, button("Show more", showMore)],
      rows.length > 0 && button("Download CSV", () => saveCsv(figure, columns, sorted)),
    );
    return added;
  }

  // Picking a bank, or coming back from its page, leaves the table as long as the reader has made it.
  addRows(rowsShown.get(place) ?? pageRows);
  const headings = shown.map((column, at) => heading(column, `${figure.id}-heading-${at}`, sorting, sortName));
  scroller.setAttribute("aria-label", title);
  scroller.classList.toggle("many-columns", shown.length > 6);
  fill(scroller, element("table", {}, element("thead", {}, element("tr", {}, headings)), body));
  if (!scroller.isConnected) fill(node, scroller, footer);
}

const STORED_AS = new Map([
  [percent, "fraction"],
  [finePercent, "fraction"],
  [money, "millions"],
  [millions, "millions"],
]);

export const textColumn = (label, name, rest) => ({
  label,
  text: true,
  value: (row) => row[name],
  format: (value) => withCode(String(value)),
  ...rest,
});
export const numberColumn = (label, name, format, rest) => ({
  label,
  value: (row) => row[name],
  format: (value) => format(value),
  storedAs: STORED_AS.get(format),
  ...rest,
});

// `choices` go into the link to the bank's page.
export const bankColumn = (label, bankOf, choices) => ({
  label,
  text: true,
  class: "name",
  value: (row) => bankOf(row).name,
  format: (_, row) => bankCell(bankOf(row), choices),
  fields: Object.fromEntries(
    Object.entries({ [label]: "name", Id: "id", Ticker: "ticker", State: "state", Fate: "fate" }).map(
      ([title, name]) => [title, (row) => bankOf(row)[name]],
    ),
  ),
});

// `rowsOf` gives a bank's rows of one quarter, as `rowWith` takes them.
export function figureColumn(figure, rowsOf) {
  const rowOf = (one) => rowWith(rowsOf(one), figure);
  const whose = (one) => rowOf(one)?.[figure.name] != null && borrowedFrom(rowsOf(one), figure);
  return {
    label: figure.label,
    storedAs: figure.unit,
    class: "compared",
    lowFirst: figure.worse === "low",
    value: (one) => rowOf(one)?.[figure.name],
    format: (value, one) => [figureText(figure, value), whose(one) && small(whose(one))],
    note: whose,
    caution: (one) => cautionIn(rowOf(one), figure),
    reason: (one) =>
      figure.role === "measure" && rowOf(one)?.[`${figure.table}_status`] && reasonIn(rowOf(one), figure),
  };
}
