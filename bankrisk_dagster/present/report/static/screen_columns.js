// The columns that the table of all banks can show, the reader's choice among them, and limits on their figures.

import { address, choose, chosenList } from "report/address.js";
import { fromNumber, refuse } from "report/controls.js";
import { byId, element, fill } from "report/dom.js";
import { CURRENCY } from "report/format.js";
import { parts } from "report/parts.js";
import { cached, distinct, figures } from "report/store.js";
import { figureColumn } from "report/table.js";

// The first ten that the quarter has. The last few stand in where it has only the FDIC's totals.
const USUAL = `total_assets leverage_ratio noncurrent_ratio roa cre_to_capital probability equity_after_run_to_assets
  liquidity_risk zone flags_raised equity_to_assets net_chargeoff_ratio net_interest_margin construction_to_capital
  loans_to_deposits asset_growth`.split(/\s+/);
const USUAL_COUNT = 10;

// A row of the table has the `bank`, and its rows of the quarter as `rowWith` takes them.
// A measure's own `filers.js` adds `columns`, each with a `name` and a `section`.
const allColumns = cached(() => [
  ...figures.map((figure) => ({
    ...figureColumn(figure, (row) => row),
    name: figure.name,
    section: figure.section,
    frame: figure.frame,
  })),
  ...parts.filers.flatMap((part) => part.columns ?? []),
]);
const columnNamed = (name) => allColumns().find((column) => column.name === name);

function known(names, choice) {
  for (const name of names.filter((name) => !columnNamed(name))) refuse(choice, "It is left out.", name);
  return [...new Set(names)].filter(columnNamed);
}

function bySection(columns, wrap, item) {
  const ofSection = (section) => columns.filter((column) => column.section === section).map(item);
  return distinct(columns, "section").map((section) => wrap(section, ofSection(section)));
}

export const optionsBySection = (columns) =>
  bySection(
    columns,
    (label, options) => element("optgroup", { label }, options),
    ({ name, label }) => element("option", { value: name }, label),
  );

// The columns that the address names or, without any, the usual ones that `hasFigures` accepts.
export function chosenColumns(hasFigures) {
  const names = known(
    chosenList("columns") ?? USUAL.filter((name) => hasFigures(columnNamed(name))).slice(0, USUAL_COUNT),
    "columns",
  );
  const chooser = byId("filers-columns");
  if (!chooser.firstChild) {
    const box = ({ name, label }) => element("label", {}, element("input", { type: "checkbox", value: name }), label);
    fill(
      chooser,
      bySection(allColumns(), (section, boxes) => element("fieldset", {}, element("legend", {}, section), boxes), box),
    );
  }
  for (const box of chooser.querySelectorAll("input")) box.checked = names.includes(box.value);
  chooser.onchange = ({ target }) =>
    choose({
      columns:
        (target.checked ? [...names, target.value] : names.filter((name) => name !== target.value)).join(",") || ",",
    });
  return names.map(columnNamed);
}

function limitBoxes(column, remove) {
  const unit = { fraction: "%", millions: `${CURRENCY} millions` }[column.storedAs];
  const box = (side, text) =>
    element("label", {}, text, element("input", { type: "number", step: "any", name: `${side}.${column.name}` }));
  return element(
    "fieldset",
    { class: "limit" },
    element("legend", {}, unit ? `${column.label}, ${unit}` : column.label),
    box("min", "At least"),
    box("max", "At most"),
    element("button", { type: "button", onclick: remove }, "Remove"),
  );
}

// Each limit has its `column`, and `admits(value)`.
export function chosenLimits() {
  const bounded = [...address.choices.keys()].filter((key) => /^(min|max)\./.test(key)).map((key) => key.slice(4));
  const names = known([...(chosenList("limits") ?? []), ...bounded], "limits");
  const [menu, boxes] = [byId("filers-add-limit"), byId("filers-limits")];
  if (menu.options.length === 1) menu.append(...optionsBySection(allColumns().filter((column) => column.storedAs)));
  menu.value = "";
  menu.onchange = () => choose({ limits: [...names, menu.value].join(",") });
  const remove = (name) => () => {
    choose({ limits: names.filter((other) => other !== name).join(","), [`min.${name}`]: null, [`max.${name}`]: null });
    menu.focus();
  };
  // Made anew only when the set changes, or a box would be replaced while one types in it.
  if (boxes.dataset.names !== String(names))
    fill(
      boxes,
      names.map((name) => limitBoxes(columnNamed(name), remove(name))),
    );
  boxes.dataset.names = names;
  return names.map(columnNamed).flatMap((column, at) => {
    const stored = (number) =>
      number == null || column.storedAs !== "fraction" ? number : Number(`${number.toFixed(12)}e-2`);
    const [least, most] = [...boxes.children[at].querySelectorAll("input")].map((input) => stored(fromNumber(input)));
    const admits = (value) => value >= (least ?? -Infinity) && value <= (most ?? Infinity);
    return least == null && most == null ? [] : [{ column, admits }];
  });
}
