// A bank's ratios, and what stands out among them.

import { loadGroup, placeIn, RATIOS, standouts } from "ratios/peers.js";
import { choose } from "report/address.js";
import { controlIn, fromCheckbox, fromMenu } from "report/controls.js";
import { byId, element, fill, finding, present } from "report/dom.js";
import { figureText, fixed, quarter, sourceOf, yearBefore } from "report/format.js";
import { drawHistory } from "report/history.js";
import { drawLater } from "report/later_charts.js";
import { lastFiling } from "report/series.js";
import { trendColumn } from "report/sparkline.js";
import { standingOf } from "report/standing.js";
import { showTable } from "report/table.js";

export async function findings({ record, peers }) {
  const row = lastFiling(record);
  if (!row) return null;
  const unassessed = (cause) => finding("notice", `Its ratios were not assessed: ${cause}`, quarter(row.date));
  if (row.bank_ratios_status !== "ok") return unassessed(row.bank_ratios_status);
  const group = await loadGroup(row, peers);
  if (!group) return unassessed("the file with its peers is absent");
  const found = standouts(group, row).map((text) => finding("outlier", text, quarter(row.date)));
  return [
    found,
    group.lacksYearAgo &&
      finding("notice", "Changes over a year were not assessed: the file with that quarter is absent"),
    group.rows.length < group.fewest && unassessed("it has too few peers"),
  ];
}

function columnsOf(years) {
  const figure = (label, name, kind) => ({
    label,
    class: kind,
    storedAs: "fraction",
    value: (line) => line[name],
    format: (value, { ratio }) => figureText(ratio, value),
  });
  const open = (ratio) => () => {
    choose({ ratio: ratio.name });
    controlIn(byId("ratio-chart"), "ratio").focus();
  };
  const name = (label, { ratio }) => element("button", { type: "button", class: "link", onclick: open(ratio) }, label);
  return [
    { label: "Ratio", text: true, class: "label", value: ({ ratio }) => ratio.label, format: name },
    figure("This bank", "value", "figure"),
    figure("A year ago", "before", "wide-only"),
    figure("Peer median", "median"),
    {
      label: "Percentile",
      storedAs: "fraction",
      value: (line) => line.percentile,
      format: (share) => fixed(100 * share),
    },
    trendColumn(years, (line) => line.standing),
  ];
}

function showChart(lines, { record, years }) {
  const panel = byId("ratio-chart");
  panel.hidden = lines.length === 0 || !record.isWhole;
  if (panel.hidden) return;
  const usual = (lines.find(({ ratio }) => ratio.role === "key ratio") ?? lines[0]).ratio.name;
  const name = fromMenu(
    controlIn(panel, "ratio"),
    lines.map(({ ratio }) => [ratio.name, ratio.label]),
    usual,
  );
  const { ratio, standing } = lines.find((line) => line.ratio.name === name);
  const [chart, unit] = [".chart", ".unit"].map((part) => panel.querySelector(part));
  fill(unit, present(["Percent", standing.peersAre]).join(" · "));
  drawLater(chart, () => drawHistory(chart, standing, years));
  fill(panel.querySelector("figcaption"), `${ratio.reading.replaceAll("`", "")}. Shading is the middle half of peers.`);
}

export async function draw(subject) {
  const { bank, record, peers, years } = subject;
  const [row, panel] = [lastFiling(record), byId("bank-ratios")];
  const [group, showsAll] = [row && (await loadGroup(row, peers)), fromCheckbox(controlIn(panel, "all"))];
  const onBasis = (isOwn) =>
    record.filings.filter((one) => (one.basis === row.basis) === isOwn && one.date <= row.date);
  const series = row && { rows: onBasis(true), otherRows: row.basis === "call_bank" ? [] : onBasis(false) };
  const lines = RATIOS.filter(({ name }) => row?.[name] != null).map((ratio) => {
    const [standing, place] = [
      standingOf(ratio, series, peers),
      group && placeIn(group, row, (one) => one[ratio.name]),
    ];
    const before = series.rows.find((one) => one.date === yearBefore(row.date))?.[ratio.name];
    return { ratio, standing, before, value: row[ratio.name], median: group ? null : standing.peersNow?.p50, ...place };
  });
  panel.hidden = lines.length === 0;
  showChart(lines, subject);
  if (panel.hidden) return;
  const isShown = (ratio) => showsAll || ratio.role === "key ratio";
  const lacking = RATIOS.filter((ratio) => isShown(ratio) && row[ratio.name] == null).map((ratio) => ratio.label);
  const about = present([sourceOf(row), `as of ${quarter(row.date)}`, group && `beside ${group.name}`]).join(" · ");
  panel.dataset.asOf = `${bank.name} · ${about}`;
  fill(panel.querySelector(".unit"), about);
  fill(byId("ratios-lacking"), lacking.length > 0 && `Not given by this source: ${lacking.join("; ")}.`);
  const options = { sortName: null, sectionOf: showsAll ? ({ ratio }) => ratio.section : null };
  showTable(
    panel.querySelector(".body"),
    columnsOf(years),
    lines.filter(({ ratio }) => isShown(ratio)),
    options,
  );
}
