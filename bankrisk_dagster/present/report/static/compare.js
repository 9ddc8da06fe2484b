// Up to eight banks side by side: in one quarter, and over time.

import { choose, chosenList } from "report/address.js";
import { cautionLines, drawChart, lineTrace, literal, PERCENT_AXIS, seriesStyle, tooltip } from "report/charts.js";
import { controlIn, fromMenu, refuse } from "report/controls.js";
import { bankAt, LISTS, membersOf } from "report/directory.js";
import { byId, element, fill, present, showFigure, small } from "report/dom.js";
import { BASIS_NAMES, cautionIn, daysBetween, figureText, quarter, quarterEnd, sourceOf } from "report/format.js";
import { axisUnit } from "report/history.js";
import { bankCell, subjectOf } from "report/links.js";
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
  for (const code of codes.filter((code) => !bankAt(code))) refuse("bank", "It is left out.", code);
  const banks = [...new Set(present(codes.map(bankAt)))];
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

function bankColumn(record, date) {
  const [filings, sum] = filingsIn(record.filings, date);
  const [main] = filingsIn(record.mainFilings, date);
  const rows = {
    bank: record.bank,
    filings,
    sum,
    main,
    market: record.market.findLast((row) => isAtEndOf(date, row.date)),
  };
  const cellOf = (figure) => figureColumn(figure, () => rows);
  const source = filings ? sourceOf(filings) : record.isWhole ? "No filing" : "Its file is absent";
  return {
    label: `${record.bank.name} (${subjectOf(record.bank)})`,
    heading: [bankCell(record.bank, { date }), small(source)],
    class: "compared",
    value: (figure) => cellOf(figure).value(),
    format: (value, figure) => cellOf(figure).format(value),
    note: (figure) => cellOf(figure).note(),
    // The caution on the whole filing stands beside its first figure.
    caution: (figure) => (figure === figures[0] ? filings?.bank_ratios_caution : cellOf(figure).caution()),
    reason: (figure) => cellOf(figure).reason(),
  };
}

// The quarters in which any of the banks has a filing or market figures, newest first.
function chosenDate(view, records) {
  const priced = records.flatMap((record) => record.market).filter(({ date }) => isAtEndOf(quarterEnd(date), date));
  const filed = records.flatMap((record) => record.filings).map((row) => row.date);
  const dates = [...new Set([...filed, ...priced.map((row) => quarterEnd(row.date))])].sort().reverse();
  return fromMenu(
    controlIn(view, "date"),
    dates.map((date) => [date, quarter(date)]),
    present(records.map(lastFiling))[0]?.date,
  );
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
  const line = ({ bank, main }, at) => {
    const rows = series[at].filter((row) => daysBetween(row.date, end) <= years * 366);
    const hover = (row) =>
      tooltip(
        `${row.basis ? quarter(row.date) : row.date}: ${figureText(figure, row[figure.name])}`,
        figure.of_insured_banks ? main.name : row.ticker && !bank.ticker ? `${bank.name}: its holder today` : bank.name,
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
  const date = chosenDate(view, records);
  showQuarter(await Promise.all(banks.map((bank) => loadRecord(bank, date))), date);
  const years = Number(fromMenu(controlIn(view, "years"), null, 6));
  view
    .querySelectorAll("#compare-charts figure")
    .forEach((panel, at) => showChart(panel, records, USUAL_CHARTS[at], years));
}
