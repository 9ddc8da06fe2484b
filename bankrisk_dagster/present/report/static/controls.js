// Controls show what the address says under their `name`, and write to it. A view reads them each time it draws.

import { choose, chosen } from "report/address.js";
import { element, fill } from "report/dom.js";

// A sentence on each choice in the address that the view could not follow.
export const unmetChoices = new Set();

let typedIn = null;

export function startControls() {
  document.addEventListener("input", ({ target }) => {
    if (!target.name) return;
    typedIn = target;
    const value = target.type === "checkbox" ? target.checked && "yes" : target.value;
    choose({ [target.name]: value || null }, ["range", "number", "search"].includes(target.type));
  });
  addEventListener("hashchange", () => (typedIn = null));
}

export function refuse(name, instead, value = chosen(name)) {
  unmetChoices.add(`The address asks for ${name} “${value}”, which this view does not have. ${instead}`);
}

// `pairs` are each option's value and text. Without them, the menu keeps those that it has.
export function fromMenu(select, pairs, usual) {
  const listed = [...select.options].map((option) => [option.value, option.textContent]);
  if (pairs && String(pairs) !== String(listed)) {
    fill(
      select,
      pairs.map(([value, text]) => element("option", { value }, text)),
    );
  }
  const values = [...select.options].map((option) => option.value);
  const wanted = chosen(select.name);
  select.value = values.includes(wanted) ? wanted : (usual ?? values[0]);
  if (wanted && select.value !== wanted)
    refuse(select.name, `It shows “${select.selectedOptions[0]?.text ?? "nothing"}”.`);
  return select.value;
}

// A box that is being typed in keeps its text, which may be half a number.
function showIn(input, value) {
  if (input !== typedIn || input !== document.activeElement || input.type === "range") input.value = value ?? "";
}

export function fromNumber(input, usual = null) {
  const text = chosen(input.name)?.trim();
  const isValid = Number(text) >= Number(input.min || -Infinity) && Number(text) <= Number(input.max || Infinity);
  if (text && !isValid) refuse(input.name, usual == null ? "It is left out." : `It shows ${usual}.`);
  const value = text && isValid ? Number(text) : usual;
  showIn(input, value);
  return value;
}

export function fromText(input) {
  showIn(input, chosen(input.name));
  return chosen(input.name)?.trim() ?? "";
}

export const fromCheckbox = (input) => (input.checked = chosen(input.name) === "yes");

// Says a slider's value in words, beside it and to a screen reader.
export function labelSlider(input, text) {
  input.setAttribute("aria-valuetext", text);
  fill(document.getElementById(`${input.id}-value`), text);
}

export const controlIn = (node, name) => node.querySelector(`[name="${name}"]`);
