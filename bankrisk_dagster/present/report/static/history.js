// A bank's chart of one measure against its peers.

import {
  bandTrace,
  cautionLines,
  cautionMarks,
  COLORS,
  drawChart,
  lineTrace,
  PERCENT_AXIS,
  tooltip,
} from "report/charts.js";
import { BASIS_NAMES, CURRENCY, capitalized, cautionIn, counted, daysBetween, figureText } from "report/format.js";
import { styleOf } from "report/standing.js";

// Gives the unit of the axis.
export function drawHistory(node, standing, years) {
  const { measure, lastKnown, step, when } = standing;
  const dates = [...standing.rows, ...standing.otherRows]
    .filter((row) => row[measure.name] != null)
    .map((row) => row.date)
    .sort();
  const recent = (rows) =>
    rows.filter(
      ({ date }) => date >= dates[0] && date <= dates.at(-1) && daysBetween(date, lastKnown.date) <= years * 366,
    );
  const [rows, otherRows, peers] = [standing.rows, standing.otherRows, standing.peers].map(recent);
  const inBillions = measure.unit === "millions" && rows.some((row) => Math.abs(row[measure.name]) >= 2000);
  const pick = (name) => (row) => (row[name] == null ? null : row[name] / (inBillions ? 1000 : 1));
  const line = (source, column, name, options) => {
    const hover = (row) =>
      tooltip(
        `${when(row.date)}: ${figureText(measure, row[column])}`,
        name,
        row.peers && counted(row.peers, "peer"),
        cautionLines(cautionIn(row, column === measure.name ? measure : { name: column, table: measure.table })),
      );
    return lineTrace(source, pick(column), {
      name,
      step,
      hover,
      width: 1.3,
      dots: measure.frame === "filings" && source.length < 30,
      ...options,
    });
  };
  const doubtful = rows.filter((row) => cautionIn(row, measure));
  const extras = [{ color: COLORS.second, dash: "dot" }, { color: COLORS.third }];
  const traces = [
    bandTrace(peers, pick("p25"), pick("p75"), { step, legendgroup: "peers", showlegend: false }),
    line(peers, "p50", "Peer median", {
      color: COLORS.grey,
      dash: "dash",
      width: 1,
      legendgroup: "peers",
      legendrank: 1001,
    }),
    ...Object.entries(measure.also).map(([column, name], at) =>
      line(rows, column, name, { ...extras[at], visible: measure.also_hidden ? "legendonly" : true }),
    ),
    ...(otherRows.length
      ? [line(otherRows, measure.name, BASIS_NAMES[otherRows[0].basis], { color: COLORS.third })]
      : []),
    line(
      rows,
      measure.name,
      lastKnown.basis === "call_bank" ? "This bank" : (BASIS_NAMES[lastKnown.basis] ?? "This firm"),
      {
        color: COLORS.main,
        width: 2.2,
        legendrank: 1,
      },
    ),
    ...(doubtful.length ? [cautionMarks(doubtful, pick(measure.name))] : []),
  ];
  const values = traces.flatMap((trace) => trace.y).filter((value) => value != null);
  const layout = styleOf(measure).layout?.(values) || { yaxis: measure.unit === "fraction" ? PERCENT_AXIS : {} };
  const isLog = layout.yaxis.type === "log";
  drawChart(node, traces, layout);
  return axisUnit(measure, inBillions) + (isLog ? ", log scale" : "");
}

export function axisUnit({ unit }, inBillions) {
  return (
    { millions: `${CURRENCY} ${inBillions ? "billions" : "millions"}`, fraction: "Percent" }[unit] ?? capitalized(unit)
  );
}
