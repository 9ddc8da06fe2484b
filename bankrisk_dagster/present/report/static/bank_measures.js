// The measures on a bank's page: one table of all, and a chart of each with its inputs.

import { byId, cautionTag, element, fill, olderTag, present, small } from "report/dom.js";
import { capitalized, cautionIn, figureText, fixed } from "report/format.js";
import { drawHistory } from "report/history.js";
import { drawLater } from "report/later_charts.js";
import { trendColumn } from "report/sparkline.js";
import { latestFigure, placeScale, styleOf } from "report/standing.js";
import { isOld } from "report/store.js";
import { showTable } from "report/table.js";
import { workings } from "report/workings.js";

const panelOf = (measure) => byId(`measure-${measure.name}`);

function openPanel(measure) {
  panelOf(measure).querySelector("details").open = true;
  panelOf(measure).querySelector("summary").focus({ preventScroll: true });
  panelOf(measure).scrollIntoView();
}

const mainBankNote = ({ bank, record }, measure) =>
  measure.of_insured_banks && record.main !== bank && record.main.name;

function summaryColumns(subject) {
  const name = (label, { measure, lastKnown }) => [
    lastKnown ? element("button", { type: "button", class: "link", onclick: () => openPanel(measure) }, label) : label,
    lastKnown && mainBankNote(subject, measure) && small(`of ${mainBankNote(subject, measure)}`),
  ];
  const figure = (_, standing) => {
    const { measure, latest, lastKnown, value, when } = standing;
    return [
      latestFigure(standing),
      cautionTag(cautionIn(latest, measure)),
      value == null &&
        lastKnown &&
        small(`last ${figureText(measure, lastKnown[measure.name])}, ${when(lastKnown.date)}`),
      latest && styleOf(measure).remark?.(latest),
    ];
  };
  const among = (_, { place, value }) =>
    place
      ? [placeScale(place), element(place.isExtreme ? "strong" : "span", {}, place.words)]
      : value != null && small("Too few peers");
  return [
    { label: "Measure", text: true, class: "label", value: ({ measure }) => measure.label, format: name },
    {
      label: "Latest",
      class: "figure",
      value: (standing) => standing,
      format: figure,
      fields: {
        Latest: ({ value }) => value,
        Unit: ({ measure }) => measure.unit,
        Note: ({ value, reason, latest, measure }) =>
          value == null ? `missing, ${reason}` : cautionIn(latest, measure),
      },
    },
    {
      label: "As of",
      text: true,
      class: "date",
      value: ({ latest }) => latest?.date,
      format: (date, { measure, when }) => [when(date), isOld(measure.frame, date, subject.record.day) && olderTag()],
    },
    {
      label: "Peer median",
      class: "median",
      value: ({ peersNow }) => peersNow?.p50,
      format: (median, { measure, peersNow }) => [
        figureText(measure, median),
        " ",
        small(`of ${fixed(peersNow.peers)}`),
      ],
    },
    { label: "Among peers", text: true, class: "place", value: ({ place }) => place?.words ?? "", format: among },
    trendColumn(subject.years),
  ];
}

function showPanel(subject, standing) {
  const { measure, latest, peersAre, when } = standing;
  const part = (selector) => panelOf(measure).querySelector(selector);
  const facts = [mainBankNote(subject, measure), `as of ${when(latest.date)}`, peersAre ?? "too few peers"];
  const describe = (unit) => fill(part(".unit"), capitalized(present([unit, facts]).join(" · ")));
  describe();
  part(".chart").hidden = !subject.record.isWhole && measure.frame === "filings";
  drawLater(part(".chart"), () => describe(drawHistory(part(".chart"), standing, subject.years)));
  fill(part(".latest"), latestFigure(standing), cautionTag(cautionIn(latest, measure)));
  fill(part(".workings"), workings(subject.bank, standing, !subject.record.day));
}

export function showMeasures(subject) {
  const [table, known] = [byId("bank-summary"), subject.standings.filter(({ lastKnown }) => lastKnown)];
  table.dataset.asOf = subject.bank.name;
  showTable(table.querySelector(".body"), summaryColumns(subject), subject.standings, { sortName: null });
  const shown = new Set(known.map(({ measure }) => panelOf(measure)));
  for (const section of document.querySelectorAll(".measures")) {
    for (const panel of section.querySelectorAll("figure")) panel.hidden = !shown.has(panel);
    section.hidden = !section.querySelector("figure:not([hidden])");
  }
  for (const standing of known) showPanel(subject, standing);
}
