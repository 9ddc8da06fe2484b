// Up to eight banks side by side: in one quarter, and over time.

import { choose, chosenList } from "report/address.js";
import { cautionLines, drawChart, lineTrace, literal, PERCENT_AXIS, seriesStyle, tooltip } from "report/charts.js";
import { controlIn, fromMenu, refuse } from "report/controls.js";
import { findBank, LISTS, membersOf } from "report/directory.js";
import { byId, element, fill, present, showFigure, small } from "report/dom.js";
import { BASIS_NAMES, cautionIn, daysBetween, figureText, quarter, sourceOf } from "report/format.js";
import { axisUnit } from "report/history.js";
import { bankCell, subjectOf } from "report/links.js";
import { chosenQuarter } from "report/quarter_menus.js";
import { optionsBySection } from "report/screen_columns.js";
import { startFinder } from "report/search.js";
import { filingsIn, isAtEndOf, lastFiling, loadRecord, seriesOf } from "report/series.js";
import { cached, distinct, figureNamed, figures, MARKET_STEP, QUARTER_STEP } from "report/store.js";
import { figureColumn, showTable } from "report/table.js";

export const MOST_COMPARED = 8;
const USUAL_CHARTS = ["leverage_ratio", "noncurrent_ratio", "roa", "loans_to_deposits"];

const chooseBanks = (banks) => choose({ banks: [...new Set(banks.map(subjectOf))].join(",") });

function chosenBanks() {
  const codes = chosenList("banks") ?? [];
  for (const code of codes.filter((code) => !findBank(code))) refuse("bank", "It is left out.", code);
  const banks = [...new Set(present(codes.map(findBank)))];
  for (const bank of banks.slice(MOST_COMPARED)) refuse("a ninth bank,", "It is left out.", bank.name);
  return banks.slice(0, MOST_COMPARED);
}

const startControls = cached(() => {
  startFinder(byId("compare-find"), (bank) => chooseBanks([...chosenBanks(), bank]));
  const menu = byId("compare-list");
  menu.closest("label").hidden = LISTS.length === 0;
  menu.append(...LISTS.map((list) => element("option", {}, list)));
  menu.onchange = () => {
    chooseBanks([...chosenBanks(), ...membersOf(menu.value)]);
    menu.value = "";
  };
  for (const select of document.querySelectorAll("#compare-charts select")) fill(select, optionsBySection(figures));
});

function showBanks(banks) {
  const remove = (bank) => () => {
    chooseBanks(banks.filter((other) => other !== bank));
    byId("compare-find").focus();
  };
  const chip = (bank) =>
    element(
      "li",
      {},
      bank.name,
      element("button", { type: "button", "aria-label": `Remove ${bank.name}`, onclick: remove(bank) }, "×"),
    );
  fill(byId("compare-banks"), banks.map(chip));
}

// A holder's ratios are from one filing. A measure that its own filing lacks is taken from its banks' sum.
function rowFor(record, figure, date) {
  if (figure.frame === "market") return record.market.findLast((row) => isAtEndOf(date, row.date));
  const rows = filingsIn(figure.of_insured_banks ? record.mainFilings : record.filings, date);
  return (figure.role === "measure" && rows.find((row) => row[figure.name] != null)) || rows[0];
}

function bankColumn(record, date) {
  const [{ bank }, [filing]] = [record, filingsIn(record.filings, date)];
  const asRow = (method) => (figure) => figureColumn(figure, () => rowFor(record, figure, date))[method]();
  const source = filing ? sourceOf(filing) : record.isWhole ? "No filing" : "Its file is absent";
  const borrowed = (figure) =>
    figure.frame === "market"
      ? !bank.ticker && "its holder's"
      : rowFor(record, figure, date) !== filing && (figure.of_insured_banks ? "its main bank's" : "its banks'");
  return {
    label: `${bank.name} (${subjectOf(bank)})`,
    heading: [bankCell(bank, { date }), small(source)],
    class: "compared",
    value: asRow("value"),
    format: (value, figure) => [figureText(figure, value), borrowed(figure) && small(borrowed(figure))],
    // The caution on the whole filing stands beside its first figure.
    caution: (figure) => (figure === figures[0] ? filing?.bank_ratios_caution : asRow("caution")(figure)),
    reason: asRow("reason"),
  };
}

function showQuarter(records, date) {
  const banks = records.map((record) => bankColumn(record, date));
  const isKnown = (figure) => banks.some((column) => column.value(figure) != null);
  const columns = [
    { label: "Figure", text: true, class: "name", value: (figure) => figure.label },
    { label: "Unit", onlyInFile: true, value: (figure) => figure.unit },
    ...banks,
  ];
  const options = { sortName: null, pageRows: Infinity, sectionOf: (figure) => figure.section };
  const rows = figures.filter(isKnown);
  showFigure(
    "compare-table",
    date ? records : [],
    () => quarter(date),
    (node) => showTable(node, columns, rows, options),
  );
  const unknown = figures.filter((figure) => !isKnown(figure)).map((figure) => figure.label);
  fill(
    byId("compare-unknown"),
    unknown.length > 0 && `None of them has a figure in this quarter for: ${unknown.join("; ")}.`,
  );
}

function showChart(panel, records, usual, years) {
  const figure = figureNamed(fromMenu(panel.querySelector("select"), null, usual));
  const series = records.map((record) => seriesOf(record, figure).rows);
  const known = series.flat().filter((row) => row[figure.name] != null);
  const end = distinct(known, "date").sort().at(-1);
  const inBillions = figure.unit === "millions" && known.some((row) => Math.abs(row[figure.name]) >= 2000);
  const line = ({ bank }, at) => {
    const rows = series[at].filter((row) => daysBetween(row.date, end) <= years * 366);
    const hover = (row) =>
      tooltip(
        `${row.basis ? quarter(row.date) : row.date}: ${figureText(figure, row[figure.name])}`,
        bank.name,
        row.basis !== "call_bank" && BASIS_NAMES[row.basis],
        cautionLines(cautionIn(row, { ...figure, role: "measure" })),
      );
    const step = figure.frame === "market" ? MARKET_STEP : QUARTER_STEP;
    const valueOf = (row) => (row[figure.name] == null ? null : row[figure.name] / (inBillions ? 1000 : 1));
    return lineTrace(rows, valueOf, {
      name: literal(bank.ticker ?? bank.name.slice(0, 24)),
      step,
      hover,
      ...seriesStyle(at),
    });
  };
  fill(panel.querySelector("h2"), figure.label);
  fill(panel.querySelector("figcaption"), figure.reading.replaceAll("`", "").replace(/\.?$/, "."));
  showFigure(
    panel.id,
    known,
    () => axisUnit(figure, inBillions),
    (node) => drawChart(node, records.map(line), { yaxis: figure.unit === "fraction" ? PERCENT_AXIS : {} }),
  );
}

export async function show() {
  startControls();
  const [view, banks] = [byId("compare-view"), chosenBanks()];
  const records = await Promise.all(banks.map((bank) => loadRecord(bank)));
  showBanks(banks);
  byId("compare-body").hidden = banks.length === 0;
  byId("compare-hint").hidden = banks.length > 0;
  if (banks.length === 0) return;
  const filings = records.flatMap((record) => record.filings).sort((a, b) => b.date.localeCompare(a.date));
  const usual = present(records.map(lastFiling))[0]?.date;
  showQuarter(
    records,
    chosenQuarter(view, filings, (row) => row.date === usual),
  );
  const years = Number(fromMenu(controlIn(view, "years"), null, 6));
  view
    .querySelectorAll("#compare-charts figure")
    .forEach((panel, at) => showChart(panel, records, USUAL_CHARTS[at], years));
}
