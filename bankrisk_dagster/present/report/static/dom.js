// Builds elements. Text is only ever added as text nodes, never parsed as markup.

import { capitalized } from "report/format.js";

export const byId = (id) => document.getElementById(id);
export const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

export function element(tag, attributes, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value != null) node.setAttribute(name, value);
  }
  node.append(...present(children));
  return node;
}

export const fill = (node, ...children) => node.replaceChildren(...present(children));
export const small = (...children) => element("small", {}, ...children);
export const missing = (reason) => element("span", { class: "missing" }, `missing: ${reason}`);
export const olderTag = () => element("span", { class: "tag" }, "older");
export const cautionTag = (caution) =>
  caution && element("span", { class: "tag caution", title: capitalized(caution) }, "caution");
export const finding = (kind, text, source) => element("li", { class: kind }, capitalized(text), ". ", small(source));
export const bankAddress = (bank) => `#bank/${encodeURIComponent(bank.id)}`;
export const bankLink = (bank) => element("a", { href: bankAddress(bank) }, bank.name);
export const bankCell = (bank) => [
  bankLink(bank),
  small(bank.ticker ?? (bank.rssd_id ? `RSSD ${bank.rssd_id}` : bank.id)),
];
export const setOptions = (select, pairs) =>
  fill(
    select,
    pairs.map(([value, text]) => element("option", { value }, text)),
  );

// Calls `draw` with the figure's body, or says what the figure needs. `asOf` is a function of the last row.
export function showFigure(id, rows, asOf, draw) {
  const figure = byId(id);
  const empty = rows.length === 0;
  for (const part of figure.querySelectorAll(".body, .unit, figcaption")) part.hidden = empty;
  figure.querySelector(".empty").hidden = !empty;
  if (empty) return;
  figure.querySelector(".as-of").textContent = asOf ? ` · ${asOf(rows.at(-1))}` : "";
  draw(figure.querySelector(".body"));
}
