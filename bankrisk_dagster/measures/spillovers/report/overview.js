// Connectedness over time, and the network on the latest date.

import { cautionLines, COLORS, drawChart, lineTrace, literal, PERCENT_AXIS, tooltip } from "report/charts.js";
import { showFigure } from "report/dom.js";
import { counted, percent } from "report/format.js";
import { frames, MARKET_STEP } from "report/store.js";

function drawTotals(node) {
  const line = (column, name, options) => {
    const hover = (row) =>
      tooltip(`${row.date}: ${percent(row[column])}`, counted(row.firms, "bank"), cautionLines(row.caution));
    return lineTrace(frames.connectedness, (row) => row[column], { name, step: MARKET_STEP, hover, ...options });
  };
  const traces = [
    line("total", "Connectedness", { color: COLORS.main }),
    line("absorption_ratio", "Absorption ratio", { color: COLORS.second, dash: "dash" }),
  ];
  drawChart(node, traces, { yaxis: PERCENT_AXIS });
}

function drawNetwork(node) {
  const [banks, links] = [frames.spillovers, frames.spillover_links];
  const angleOf = (ticker) => (2 * Math.PI * banks.findIndex((bank) => bank.ticker === ticker)) / banks.length;
  const [xOf, yOf] = [Math.sin, Math.cos].map((part) => (ticker) => part(angleOf(ticker)));
  const [least, most] = [links[0].share, links.at(-1).share];
  const arrow = ({ source, target, share }) => ({
    ax: xOf(source),
    ay: yOf(source),
    x: xOf(target),
    y: yOf(target),
    axref: "x",
    ayref: "y",
    text: "",
    arrowhead: 2,
    arrowcolor: `${COLORS.grey}99`,
    arrowwidth: 0.8 + (1.6 * (share - least)) / (most - least || 1),
    standoff: 9,
    startstandoff: 9,
  });
  const around = (radius) => ({
    x: banks.map((bank) => radius * xOf(bank.ticker)),
    y: banks.map((bank) => radius * yOf(bank.ticker)),
  });
  const dots = {
    ...around(1),
    mode: "markers",
    marker: { size: 15, color: banks.map((bank) => (bank.net > 0 ? COLORS.main : COLORS.third)) },
    hovertext: banks.map((bank) =>
      tooltip(bank.ticker, `Gives ${percent(bank.to_others)}`, `Receives ${percent(bank.from_others)}`),
    ),
    hoverinfo: "text",
  };
  const names = { ...around(1.22), mode: "text", text: banks.map((bank) => literal(bank.ticker)), hoverinfo: "skip" };
  const axis = { type: "linear", visible: false, range: [-1.45, 1.45] };
  drawChart(node, [dots, names], {
    showlegend: false,
    annotations: links.map(arrow),
    xaxis: axis,
    yaxis: { ...axis, range: [-1.35, 1.35] },
  });
}

export function show() {
  showFigure("connectedness", frames.connectedness, (row) => `to ${row.date}`, drawTotals);
  showFigure("spillover-network", frames.spillovers, (row) => `on ${row.date}`, drawNetwork);
}
