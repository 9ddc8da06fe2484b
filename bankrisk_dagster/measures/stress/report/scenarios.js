// Each scenario's path, and what it does to the banks.

import { linkTo } from "report/address.js";
import { COLORS, drawChart, lineTrace, PERCENT_AXIS, seriesStyle, tooltip } from "report/charts.js";
import { fromMenu } from "report/controls.js";
import { byId, element, fill, showFigure } from "report/dom.js";
import { showRows } from "report/estimates.js";
import { FILERS, fixed, money, percent, quarter } from "report/format.js";
import { distinct, frames, lastDate, QUARTER_STEP } from "report/store.js";
import { numberColumn, textColumn } from "report/table.js";
import { showProjectionRecord } from "stress/projection_record.js";

const CATEGORIES = {
  construction: "Construction",
  multifamily: "Multifamily",
  nonresidential: "Other CRE",
  first_liens: "First mortgages",
  junior_liens: "Junior liens",
  ci: "Business",
  cards: "Cards",
  other_consumer: "Other consumer",
  other: "Other",
};

const OUTCOME_COLUMNS = [
  textColumn("Scenario", "scenario", {
    class: "name",
    format: (scenario, { basis, date }) =>
      element("a", { href: linkTo("whatif", { scenario, basis, date }) }, scenario),
  }),
  textColumn("From", "date", { format: quarter, class: "unbroken" }),
  textColumn("Filers", "basis", {
    format: (basis, row) => `${fixed(row.banks)} ${FILERS[basis]}`,
    class: "unbroken",
    fields: { Basis: (row) => row.basis, Filers: (row) => row.banks },
  }),
  numberColumn("Loan losses", "loan_loss", money),
  numberColumn("Median loss", "median_loss_rate", percent, { unit: "of loans" }),
  numberColumn("Below 4%", "banks_below", fixed, { unit: "at their lowest" }),
];

function drawLosses(node, rates) {
  const line = ([category, name], at) => {
    const rows = rates.filter((row) => row.category === category);
    const { color, dash } = seriesStyle(at);
    return {
      name,
      mode: "lines",
      x: [0, ...rows.map((row) => row.quarter)],
      y: [0, ...rows.map((row) => row.loss_so_far)],
      line: { color, dash },
      hovertext: ["", ...rows.map((row) => tooltip(`${name}: ${percent(row.loss_so_far)} by quarter ${row.quarter}`))],
      hoverinfo: "text",
    };
  };
  drawChart(node, Object.entries(CATEGORIES).map(line), {
    xaxis: { type: "linear", dtick: 1, title: { text: "Quarters" } },
    yaxis: PERCENT_AXIS,
  });
}

function showPath(id, path, names, format, yaxis) {
  const line = ([column, name], at) => {
    const hover = (row) => tooltip(`${quarter(row.date)}: ${format(row[column])}`);
    return lineTrace(path, (row) => row[column], {
      name,
      step: QUARTER_STEP,
      hover,
      color: [COLORS.main, COLORS.second][at],
    });
  };
  byId(id).hidden = path.length === 0;
  showFigure(
    id,
    path,
    (row) => row.scenario,
    (node) => drawChart(node, Object.entries(names).map(line), { yaxis }),
  );
}

export function show() {
  const names = [
    ...new Set([...distinct(frames.scenario_outcomes, "scenario"), ...distinct(frames.scenario_rates, "scenario")]),
  ];
  const scenario = fromMenu(
    byId("scenario"),
    names.map((name) => [name, name]),
  );
  const [own, path] = [frames.scenario_rates, frames.scenario_paths].map((rows) =>
    rows.filter((row) => row.scenario === scenario),
  );
  const date = frames.scenario_outcomes.find((row) => row.scenario === scenario)?.date ?? lastDate(own);
  const rates = own.filter((row) => row.date === date);
  byId("scenario").closest(".controls").hidden = names.length === 0;
  fill(
    byId("scenario-notes"),
    rates[0]?.doubt && `Caution: ${rates[0].doubt}. `,
    path.length === 0 && "It is given as loss rates, and has no economic path.",
  );
  showRows("scenario-outcomes", frames.scenario_outcomes, OUTCOME_COLUMNS);
  showFigure(
    "scenario-losses",
    rates,
    () => `${scenario}, from ${quarter(date)}`,
    (node) => drawLosses(node, rates),
  );
  showPath("scenario-unemployment", path, { unemployment: "Unemployment" }, percent, {
    ...PERCENT_AXIS,
    rangemode: "tozero",
  });
  showPath("scenario-prices", path, { house_prices: "Houses", cre_prices: "Commercial real estate" }, fixed, {});
  showProjectionRecord();
}
