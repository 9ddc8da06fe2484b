// One bank: what stands out, each measure against its peers, and the inputs behind each figure.

import { bankLink, byId, element, fill, finding, olderTag, present, small } from "report/dom.js";
import { capitalized, cautionIn, fixed, inUnit, money } from "report/format.js";
import { drawHistory } from "report/history.js";
import { parts } from "report/parts.js";
import { latestFigure, placeScale, standingOf, styleOf } from "report/standing.js";
import {
  bankNamedIn,
  distinct,
  findBank,
  frames,
  indexBy,
  isOld,
  lastDate,
  measures,
  sourceCautionsOn,
} from "report/store.js";
import { workings } from "report/workings.js";

const measurePanel = (measure) => byId(`measure-${measure.name}`);

function bankFacts(bank) {
  const holder = bank.holder && findBank(bank.holder);
  const facts = [
    bank.ticker ?? "No stock prices loaded",
    bank.rssd_id && `RSSD ${bank.rssd_id}`,
    bank.sector !== "bank" && bank.sector,
    parts.bank.map((part) => part.facts?.(bank)),
  ];
  const size = bank.size && `${money(bank.size)} in assets at its last filing`;
  return [present([facts, size]).join(" · "), holder && [" · part of ", bankLink(holder)]].flat();
}

function alerts(bank, standings) {
  const latest = (name) => standings.find((standing) => standing.measure.name === name)?.latest;
  const extremes = standings.filter(({ place }) => place?.isExtreme).map(({ measure }) => measure.label);
  return present([
    parts.bank.map((part) => part.findings?.(latest, bank)),
    extremes.length > 0 &&
      finding("outlier", `It is in the riskiest tenth of its peers on: ${extremes.join("; ")}`, "dates below"),
  ]);
}

// Each caution on the latest figures once, with the measures that it bears on.
function cautions(standings) {
  const found = standings.flatMap(({ measure, latest }) =>
    (cautionIn(latest, measure)?.split("; ") ?? []).map((text) => ({ text, label: measure.label })),
  );
  const withText = indexBy(found, ({ text }) => text);
  const general = standings.flatMap(({ measure, latest }) =>
    measure.frame === "market" ? sourceCautionsOn(latest?.date) : [],
  );
  return [
    ...distinct(found, "text").map((text) => finding("notice", text, distinct(withText(text), "label").join("; "))),
    ...distinct(general, "caution").map((text) => finding("notice", text, "Market measures in general")),
  ];
}

function findings(bank, standings) {
  const found = alerts(bank, standings);
  const known = standings.filter(({ value }) => value != null).length;
  const end = lastDate(present(standings.map(({ latest }) => latest)));
  return present([
    end && isOld(end) && finding("notice", `Its figures end on ${end}, well before the rest of the data`),
    found.length
      ? found
      : finding(
          "notice",
          known
            ? `Nothing in the figures it has, which cover ${known} of ${standings.length} measures`
            : "It has no current figure to judge",
        ),
  ]);
}

function summaryTable(standings) {
  const row = (standing) => {
    const { measure, latest, lastKnown, value, peersNow, place, when } = standing;
    const open = () => {
      measurePanel(measure).querySelector("details").open = true;
      measurePanel(measure).scrollIntoView();
    };
    const name = lastKnown
      ? element("button", { type: "button", class: "link", onclick: open }, measure.label)
      : measure.label;
    const earlier =
      value == null &&
      lastKnown &&
      small(`last ${inUnit(lastKnown[measure.name], measure.unit)}, ${when(lastKnown.date)}`);
    const remark = latest && styleOf(measure).remark?.(latest);
    const cells = [
      ["text", name],
      ["number figure", latestFigure(standing), earlier, remark],
      ["text date", latest && when(latest.date), latest && isOld(latest.date) && olderTag()],
      ["number median", peersNow && [inUnit(peersNow.p50, measure.unit), " ", small(`of ${fixed(peersNow.peers)}`)]],
      [
        "text place",
        place
          ? [placeScale(place), element(place.isExtreme ? "strong" : "span", {}, place.words)]
          : value != null && small("Too few peers"),
      ],
    ];
    return element(
      "tr",
      {},
      cells.map(([kind, ...content]) => element("td", { class: kind }, ...content)),
    );
  };
  const headings = [
    ["text", "Measure"],
    ["number", "Latest"],
    ["text", "As of"],
    ["number", "Peer median"],
    ["text", "Among peers"],
  ];
  return element(
    "table",
    { class: "summary" },
    element(
      "thead",
      {},
      element(
        "tr",
        {},
        headings.map(([kind, text]) => element("th", { class: kind, scope: "col" }, text)),
      ),
    ),
    element("tbody", {}, standings.map(row)),
  );
}

function showHistories(bank, standings) {
  for (const { measure, lastKnown } of standings) measurePanel(measure).hidden = !lastKnown;
  for (const section of document.querySelectorAll(".measures"))
    section.hidden = !section.querySelector("figure:not([hidden])");
  for (const standing of standings.filter(({ lastKnown }) => lastKnown)) {
    const part = (selector) => measurePanel(standing.measure).querySelector(selector);
    part(".chart").hidden = !bank.has_history;
    const unit = bank.has_history && drawHistory(part(".chart"), standing, Number(byId("bank-years").value));
    const peers = standing.peers.length ? `peers are ${standing.lastKnown.peer_group}` : "too few peers";
    fill(
      part(".unit"),
      capitalized(present([unit, `as of ${standing.when(standing.latest.date)}`, peers]).join(" · ")),
    );
    fill(part(".latest"), latestFigure(standing));
    fill(part(".workings"), workings(bank, standing));
  }
}

function issuesAbout(bank) {
  const isAbout = ({ subject }) => subject && bankNamedIn(subject) === bank;
  return frames.issues.filter(isAbout).map((issue) => finding("notice", issue.message, issue.source));
}

export function showBank(id) {
  const bank = findBank(id);
  byId("bank-body").hidden = !bank;
  fill(byId("bank-name"), bank?.name ?? "No such bank");
  fill(
    byId("bank-facts"),
    bank ? bankFacts(bank) : `Nothing in this report has the ticker or RSSD id “${id}”. Try the search box above.`,
  );
  if (!bank) return;
  const standings = measures
    .filter((measure) => bank.ticker || measure.frame === "filings")
    .map((measure) => standingOf(bank, measure));
  const issues = issuesAbout(bank);
  fill(byId("bank-findings"), findings(bank, standings));
  const doubts = cautions(standings);
  fill(document.querySelector("#bank-cautions ul"), doubts);
  byId("bank-cautions").hidden = doubts.length === 0;
  fill(byId("bank-summary"), summaryTable(standings));
  fill(document.querySelector("#bank-issues ul"), issues);
  byId("bank-issues").hidden = issues.length === 0;
  byId("bank-years").parentNode.hidden = !bank.has_history;
  fill(
    byId("bank-history-note"),
    bank.has_history
      ? "Shading is the middle half of peers. Lines stop wherever data is missing."
      : "To stay small, this page holds only the latest filing of smaller unlisted banks. Their history is in bankrisk.duckdb.",
  );
  for (const measure of measures) measurePanel(measure).hidden = true;
  byId("bank-years").onchange = () => showHistories(bank, standings);
  showHistories(bank, standings);
  for (const part of parts.bank) part.draw?.(bank);
}
