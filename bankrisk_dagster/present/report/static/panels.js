// What the measures' panels on the overview have in common.

import { bandTrace, COLORS, drawChart, lineTrace, PERCENT_AXIS, tooltip } from "report/charts.js";
import { loadSpreads } from "report/chunks.js";
import { byId, element, missing, olderTag, showFigure, small } from "report/dom.js";
import { BASES, fixed, percent, quarter } from "report/format.js";
import { isOld, QUARTER_STEP } from "report/store.js";

export const toQuarter = (row) => `to ${quarter(row.date)}`;

export const filerNoun = (row) => (row.basis === "y9c" ? "holding companies" : "banking groups");

// `describe(row)` gives the value, a line about it and its date.
export function showHeadline(title, row, describe) {
  const [value, detail, date] = row ? describe(row) : [missing("no data"), "See Data issues for the input it needs."];
  const asOf = date && small(`As of ${date}`, isOld(date === row.date ? "market" : "filings", row.date) && olderTag());
  const caution = row?.caution && element("p", { class: "note" }, `Caution: ${row.caution}.`);
  const parts = [element("h2", {}, title), element("strong", {}, value), element("p", {}, detail), asOf, caution];
  const [panel, id] = [element("div", { class: "panel" }, parts), `headline-${title.replace(/\W+/g, "-")}`];
  if (byId(id)) byId(id).replaceWith(panel);
  else byId("headlines").append(panel);
  panel.id = id;
}

export async function showFilerSpread(id, measure) {
  const all = (await loadSpreads()).spreadsOf(measure);
  const part = (name) => (row) => row[name];
  const hover = (row) =>
    tooltip(
      `${quarter(row.date)}: median ${percent(row.p50)}`,
      `Middle half ${percent(row.p25)} to ${percent(row.p75)}`,
      `${fixed(row.peers)} ${filerNoun(row)}`,
    );
  const traces = Object.entries({ y9c: COLORS.main, call_group: COLORS.second }).flatMap(([basis, color]) => {
    const rows = all.filter((row) => row.basis === basis);
    const shared = { step: QUARTER_STEP, legendgroup: basis };
    return [
      bandTrace(rows, part("p25"), part("p75"), { ...shared, color: `${color}26`, showlegend: false }),
      lineTrace(rows, part("p50"), {
        ...shared,
        name: BASES[basis],
        color,
        hover,
        dots: true,
        dash: basis === "y9c" ? "solid" : "dot",
      }),
    ];
  });
  showFigure(id, all, toQuarter, (node) => drawChart(node, traces, { yaxis: PERCENT_AXIS }));
}
