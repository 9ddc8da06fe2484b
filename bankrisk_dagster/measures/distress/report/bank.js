// A bank's failure risk over time.

import { COLORS, drawChart, lineTrace, PERCENT_AXIS, tooltip } from "report/charts.js";
import { byId, cautionTag, fill } from "report/dom.js";
import { percent, quarter } from "report/format.js";
import { frames, indexBy, QUARTER_STEP } from "report/store.js";

const historyOf = indexBy(frames.failure_risk, (row) => row.fdic_cert);
const chance = (row) => (row.probability < 0.0001 ? "under 0.01%" : percent(row.probability));

export function draw(bank) {
  const [rows, panel] = [historyOf(bank.fdic_cert), byId("bank-failure")];
  const latest = rows.at(-1);
  panel.hidden = !latest;
  if (!latest) return;
  fill(panel.querySelector(".latest"), chance(latest), cautionTag(latest.caution));
  fill(panel.querySelector(".unit"), `${latest.name ?? bank.name} · as of ${quarter(latest.date)} · ${latest.drivers}`);
  const chart = panel.querySelector(".chart");
  chart.hidden = rows.length < 2;
  const hover = (row) => tooltip(`${quarter(row.date)}: ${chance(row)}`);
  const line = lineTrace(rows, (row) => row.probability, { step: QUARTER_STEP, color: COLORS.main, hover });
  if (!chart.hidden) drawChart(chart, [line], { showlegend: false, yaxis: { ...PERCENT_AXIS, rangemode: "tozero" } });
}
