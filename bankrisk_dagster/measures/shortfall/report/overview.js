// The system's SRISK, and the largest shortfalls.

import { cautionLines, COLORS, drawChart, lineTrace, tooltip } from "report/charts.js";
import { loadMarket } from "report/chunks.js";
import { fromMenu } from "report/controls.js";
import { bankWithTicker } from "report/directory.js";
import { byId, cautionTag, element, fill, present, showFigure } from "report/dom.js";
import { counted, daysBetween, fixed, money, shifted } from "report/format.js";
import { bankLink } from "report/links.js";
import { showHeadline } from "report/panels.js";
import { frames, MARKET_STEP } from "report/store.js";

const hasAddons = (row) => row.srisk_c_high != null && 2 * row.firms_with_addons >= row.firms;

function drawSystemSrisk(node, rows) {
  const hover = (row) =>
    tooltip(
      row.date,
      `SRISK ${money(row.srisk)}`,
      hasAddons(row) && row.srisk_c_low != null && `SRISK^C ${money(row.srisk_c_low)} to ${money(row.srisk_c_high)}`,
      `${row.firms_short} of ${counted(row.firms, "firm")} short`,
      row.srisk_same_firms_change != null && `Change over the same firms: ${money(row.srisk_same_firms_change)}`,
      row.firms_joined + row.firms_dropped > 0 &&
        `Coverage: ${row.firms_joined} joined, ${row.firms_dropped} dropped out`,
      cautionLines(row.caution),
    );
  const line = (valueOf, options) => lineTrace(rows, valueOf, { step: MARKET_STEP, hover, ...options });
  const contingent = (name) => (row) => (hasAddons(row) && row[name] != null ? row[name] / 1000 : null);
  const rule = {
    type: "line",
    yref: "paper",
    y0: 0,
    y1: 1,
    layer: "below",
    line: { color: COLORS.rule, width: 1, dash: "dot" },
  };
  const traces = [
    line((row) => row.srisk / 1000, { name: "SRISK", color: COLORS.main }),
    line(contingent("srisk_c_low"), { name: "SRISK^C, low", color: COLORS.second, width: 1.3, dash: "dot" }),
    line(contingent("srisk_c_high"), { name: "SRISK^C, high", color: COLORS.second, width: 1.5 }),
    line((row) => row.firms, { name: "Firms covered (below)", color: COLORS.grey, width: 1.3, yaxis: "y2" }),
  ];
  const most = Math.max(...rows.map((row) => row.firms));
  drawChart(node, traces, {
    xaxis: { anchor: "y2" },
    yaxis: { domain: [0.22, 1], rangemode: "tozero" },
    yaxis2: {
      domain: [0, 0.15],
      range: [0, most * 1.15],
      tickvals: [0, most],
      gridcolor: COLORS.grid,
      fixedrange: true,
      zeroline: false,
    },
    shapes: frames.coverage_breaks
      .filter((row) => row.date >= rows[0].date)
      .map((row) => ({ ...rule, x0: shifted(row.date, -15), x1: shifted(row.date, -15) })),
  });
}

function coverageChange(row) {
  const moved = (count, verb, largest) => count > 0 && `${counted(count, "firm")} ${verb} (largest: ${largest})`;
  const moves = [
    moved(row.firms_joined, "joined", row.largest_joined),
    moved(row.firms_dropped, "dropped out", row.largest_dropped),
  ];
  return element("li", {}, `${row.date}: ${present(moves).join("; ")}, which makes ${row.firms}.`);
}

function showSystemSrisk() {
  const [all, years] = [frames.srisk_system, fromMenu(byId("system-years"), null, 1000)];
  const recent = all.filter((row) => daysBetween(row.date, all.at(-1).date) <= years * 366);
  showFigure(
    "system-srisk",
    recent,
    (row) => `to ${row.date}`,
    (node) => drawSystemSrisk(node, recent),
  );
  fill(document.querySelector("#coverage ul"), frames.coverage_breaks.map(coverageChange));
  byId("coverage").hidden = frames.coverage_breaks.length === 0;
}

function drawLargestSrisk(node, rows) {
  const bar = (row) =>
    element(
      "li",
      {},
      element("span", { class: "leader" }, bankLink(bankWithTicker(row.ticker)), cautionTag(row.srisk_caution)),
      element("span", {}, element("i", { style: `width: ${(100 * row.srisk) / rows[0].srisk}%` })),
      fixed(row.srisk / 1000, rows[0].srisk < 10_000 ? 3 : 1),
    );
  fill(node, element("ol", { class: "leaders" }, rows.map(bar)));
}

const withoutCaution = (row) => row && Object.create(row, { caution: { value: null } });

function fallbackIn(rows) {
  const firms = rows.filter((row) => row.srisk_c_basis === "call_group" && row.srisk_c != null);
  return firms.length ? `. From Call Reports for ${counted(firms.length, "firm")}` : "";
}

export async function show() {
  const market = await loadMarket();
  showHeadline("SRISK", frames.srisk_system.at(-1), (row) => [
    money(row.srisk),
    `${row.firms_short} of ${counted(row.firms, "listed firm")} short of capital in a crash`,
    row.date,
  ]);
  const withAddons = frames.srisk_system.findLast((row) => row.srisk_c_low != null && row.srisk_c_high != null);
  // Its caution is that of SRISK, which needs saying only once for a date.
  const addons = withAddons?.date === frames.srisk_system.at(-1)?.date ? withoutCaution(withAddons) : withAddons;
  showHeadline("SRISK^C", addons, (row) => [
    money(row.srisk_c_high),
    `with credit lines drawn; ${money(row.srisk_c_low)} in the low scenario${fallbackIn(market.on(row.date))}`,
    row.date,
  ]);
  showSystemSrisk();
  const short = market.on(frames.srisk_system.at(-1)?.date).filter((row) => row.srisk > 0);
  const largest = short.sort((a, b) => b.srisk - a.srisk).slice(0, 10);
  showFigure(
    "largest-srisk",
    largest,
    (row) => `as of ${row.date}`,
    (node) => drawLargestSrisk(node, largest),
  );
}
