// Saves a table as CSV, with every row and with figures as they are stored.

import { element } from "report/dom.js";

// Text is quoted, and gets an apostrophe where a spreadsheet would run it as a formula.
function field(value) {
  if (typeof value !== "string") return value ?? "";
  return `"${value.replace(/^(\s*[-=+@]|[\t\r])/, "'$1").replaceAll('"', '""')}"`;
}

const notesOn = (row, columns) =>
  columns
    .map((column) => {
      const reason = column.value(row) == null && column.reason?.(row);
      const notes = [reason && `missing, ${reason}`, column.note?.(row), column.caution?.(row)].filter(Boolean);
      return notes.length > 0 && `${column.label}: ${notes.join("; ")}`;
    })
    .filter(Boolean)
    .join(" | ") || null;

function csvText(columns, rows, asOf) {
  const headingOf = ({ label, storedAs }) => (storedAs ? `${label} (${storedAs})` : label);
  const fields = columns.flatMap((column) => Object.entries(column.fields ?? { [headingOf(column)]: column.value }));
  if (columns.some((column) => column.caution || column.reason)) fields.push(["Notes", (row) => notesOn(row, columns)]);
  if (asOf) fields.push(["About", () => asOf]);
  const lines = [fields.map(([heading]) => heading), ...rows.map((row) => fields.map(([, valueOf]) => valueOf(row)))];
  return lines.map((cells) => `${cells.map(field).join(",")}\r\n`).join("");
}

export function saveCsv(figure, columns, rows) {
  // The byte order mark tells Excel that this is UTF-8.
  const file = new Blob(["\ufeff", csvText(columns, rows, figure.dataset.asOf)], { type: "text/csv" });
  const name = `${"fictional" in document.body.dataset ? "FICTIONAL-" : ""}${figure.id}.csv`;
  element("a", { href: URL.createObjectURL(file), download: name }).click();
}
