// The system's CSI, and how many banks are outside the green zone.

import { csiLayout, zoneBadge, ZONES, zoneText } from "csi/zones.js";
import { cautionLines, COLORS, drawChart, lineTrace, PERCENT_AXIS, quarterBars, tooltip } from "report/charts.js";
import { showFigure } from "report/dom.js";
import { counted, fixed, percent, quarter } from "report/format.js";
import { showHeadline, filerNoun, toQuarter } from "report/panels.js";
import { frames, indexBy, lastDate, QUARTER_STEP } from "report/store.js";

function drawSystemCsi(node, rows) {
  const hover = (row) =>
    tooltip(
      `${quarter(row.date)}: CSI ${fixed(row.csi, 2)}, ${zoneText(row.zone)}`,
      `Equity over assets ${percent(row.leverage)}`,
      `Bad loans over loans ${percent(row.creditworthiness, 2)}`,
      row.conditions == null
        ? "No market data"
        : `Asset volatility ${percent(row.conditions)}, from ${counted(row.listed_firms, "listed bank")}`,
      cautionLines(row.caution),
    );
  const marks = Object.entries(ZONES).map(([zone, { word, symbol }]) => {
    const inZone = rows.filter((row) => row.zone === zone);
    return {
      name: word,
      mode: "markers",
      x: inZone.map((row) => row.date),
      y: inZone.map((row) => row.csi),
      marker: {
        color: COLORS[zone],
        size: zone === "green" ? 5 : 8,
        symbol: inZone.map((row) => symbol + (row.conditions_source === "none" ? "-open" : "")),
      },
      hovertext: inZone.map(hover),
      hoverinfo: "text",
    };
  });
  const line = lineTrace(rows, (row) => row.csi, { step: QUARTER_STEP, color: COLORS.grey, width: 1, hover });
  drawChart(node, [line, ...marks], { ...csiLayout(rows.map((row) => row.csi)), showlegend: false });
}

function showZones() {
  const zoned = indexBy(frames.csi_zones, (row) => row.basis);
  // One kind of filer throughout: the one that is current or, if both are, the one with the longer history.
  const [holders, groups] = [zoned("y9c"), zoned("call_group")];
  const lead = lastDate(holders).localeCompare(lastDate(groups)) || holders.length - groups.length;
  const rows = lead > 0 ? holders : groups;
  const hover = (row) =>
    tooltip(
      `${quarter(row.date)}: ${row.red} red and ${row.orange} orange`,
      `of ${fixed(row.zoned)} ${filerNoun(row)}`,
    );
  const bars = ["red", "orange"].map((zone) =>
    quarterBars(rows, (row) => row[zone] / row.zoned, {
      name: zoneText(zone),
      color: COLORS[zone],
      pattern: zone === "orange" ? "/" : "",
      hover,
    }),
  );
  const none = rows.filter((row) => row.red + row.orange === 0);
  const zeros = {
    ...quarterBars(none, () => 0, { name: "None", hover }),
    type: "scatter",
    mode: "markers",
    cliponaxis: false,
  };
  zeros.marker = { color: COLORS.green, size: 5 };
  showFigure(
    "system-zones",
    rows,
    (row) => `${filerNoun(row)} ${toQuarter(row)}`,
    (node) =>
      drawChart(node, [...bars, zeros], { barmode: "stack", yaxis: { ...PERCENT_AXIS, rangemode: "nonnegative" } }),
  );
}

export function show() {
  showHeadline(
    "CSI",
    frames.csi_system.findLast((row) => row.zone),
    (row) => [
      [fixed(row.csi, 1), " ", zoneBadge(row.zone)],
      `times that capital covers bad loans, over ${counted(row.banks, "bank")}`,
      quarter(row.date),
    ],
  );
  const scored = frames.csi_system.filter((row) => row.csi > 0);
  showFigure("system-csi", scored, toQuarter, (node) => drawSystemCsi(node, scored));
  showZones();
}
