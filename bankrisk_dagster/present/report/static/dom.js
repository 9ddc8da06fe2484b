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
export const missing = (reason) => element("span", { class: "missing" }, withCode(`missing: ${reason}`));
export const tag = (text) => text && element("span", { class: "tag" }, text);
export const olderTag = () => tag("older");

// Words between backticks are set as code.
export const withCode = (text) =>
  text.split(/`([^`]+)`/).map((part, at) => (at % 2 ? element("code", {}, part) : part));

// A button that opens a sentence below it, by mouse, touch or keyboard.
export function disclosure(label, kind, text) {
  const sentence = element("span", { class: "disclosed", hidden: "" }, withCode(`${capitalized(text)}.`));
  const toggle = () => {
    sentence.hidden = !sentence.hidden;
    button.setAttribute("aria-expanded", !sentence.hidden);
  };
  const attributes = {
    type: "button",
    class: kind,
    title: sentence.textContent,
    "aria-expanded": false,
    onclick: toggle,
  };
  const button = element("button", attributes, label);
  return [button, sentence];
}

export const cautionTag = (caution) => caution && disclosure("caution", "tag caution", caution);
export const finding = (kind, text, source) =>
  element("li", { class: kind }, withCode(capitalized(text)), ". ", small(source));

// Calls `draw` with the figure's body, or says what the figure needs. `asOf` is a function of the last row.
export function showFigure(id, rows, asOf, draw) {
  const figure = byId(id);
  const empty = rows.length === 0;
  for (const part of figure.querySelectorAll(".body, .unit, figcaption")) part.hidden = empty;
  figure.querySelector(".empty").hidden = !empty;
  if (empty) return;
  figure.dataset.asOf = asOf?.(rows.at(-1)) ?? "";
  figure.querySelector(".as-of").textContent = asOf ? ` · ${figure.dataset.asOf}` : "";
  draw(figure.querySelector(".body"));
}
