// Where a bank stands on one measure: its rows, its latest figure and its place among peers.

import { cautionTag, element, missing, present } from "report/dom.js";
import { cautionIn, daysBetween, inUnit, quarter, reasonIn } from "report/format.js";
import { parts } from "report/parts.js";
import { filingsOf, lastDate, MARKET_STEP, marketOf, peersOf, QUARTER_STEP, thinOn } from "report/store.js";

export const BASIS_NAMES = { y9c: "Y-9C", call_group: "Call Reports summed", call_bank: "Call Report" };

// A holder's own filing comes first, unless it gives no figure or is two quarters or more behind its banks'.
function basesOf(bank, measure) {
  const own = filingsOf(`${bank.rssd_id} call_bank`).length > 0;
  const series = (own ? ["call_bank"] : ["y9c", "call_group"])
    .map((basis) => filingsOf(`${bank.rssd_id} ${basis}`).filter((row) => row[`${measure.table}_status`] != null))
    .filter((rows) => rows.length);
  const isBehind = (rows) =>
    rows.every((row) => row[measure.name] == null) ||
    daysBetween(rows.at(-1).date, lastDate(series.flat())) > QUARTER_STEP;
  return series.sort((a, b) => isBehind(a) - isBehind(b));
}

export function standingOf(bank, measure) {
  const isMarket = measure.frame === "market";
  const [allRows = [], otherRows = []] = isMarket ? [marketOf(bank.ticker)] : basesOf(bank, measure);
  const covered = measure.compares_banks ? allRows.filter((row) => !thinOn(measure.dates_of, row)) : [];
  const rows = covered.length ? covered : allRows;
  // That a thin date lacks the figure says nothing about this bank.
  const latest = rows.findLast((row) => row[measure.name] != null || !thinOn(measure.dates_of, row)) ?? rows.at(-1);
  const lastKnown = rows.findLast((row) => row[measure.name] != null);
  const peers = lastKnown ? peersOf(`${measure.name} ${lastKnown.basis ?? ""} ${lastKnown.peer_group}`) : [];
  const value = latest?.[measure.name];
  const peersNow = value == null ? null : peers.find((row) => row.date === latest.date);
  return {
    measure,
    rows,
    otherRows,
    latest,
    lastKnown,
    value,
    peers,
    peersNow,
    place: peersNow && placeAmong(peersNow, value, measure),
    reason: latest ? reasonIn(latest, measure) : `it needs ${measure.needs} for this bank`,
    when: isMarket ? (date) => date : quarter,
    step: isMarket ? MARKET_STEP : QUARTER_STEP,
  };
}

// `risk` runs from 0 at the peers' safest tenth to 1 at their riskiest, and so do the other positions.
function placeAmong(peers, value, measure) {
  const [safest, safe, risky, riskiest] =
    measure.worse === "high" ? ["p10", "p25", "p75", "p90"] : ["p90", "p75", "p25", "p10"];
  const beyond = (name) => (measure.worse === "high" ? value > peers[name] : value < peers[name]);
  const position = (number) =>
    peers.p10 === peers.p90 ? 0.5 : (number - peers[safest]) / (peers[riskiest] - peers[safest]);
  // Among fewer than ten, somebody is always beyond the ninth decile.
  const isExtreme = peers.peers >= 10 && beyond(riskiest);
  const words = isExtreme
    ? "Riskiest tenth"
    : beyond(risky)
      ? "Riskiest quartile"
      : beyond(safe)
        ? "Middle half"
        : "Safest quartile";
  return {
    words,
    isExtreme,
    risk: position(value),
    safe: position(peers[safe]),
    median: position(peers.p50),
    risky: position(peers[risky]),
  };
}

export function placeScale(place) {
  const along = (position) => `${Math.min(100, Math.max(0, 20 + 60 * position))}%`;
  return element(
    "span",
    { class: "scale", "aria-hidden": true },
    element("i", { class: "half", style: `left: ${along(place.safe)}; width: ${60 * (place.risky - place.safe)}%` }),
    element("i", { class: "median", style: `left: ${along(place.median)}` }),
    element("i", { class: place.isExtreme ? "dot extreme" : "dot", style: `left: ${along(place.risk)}` }),
  );
}

// What a measure's own `bank.js` adds to a figure: any of `badge(row)`, `remark(row)`, `note(row)`, `layout(values)`.
export const styleOf = (measure) => parts.bank.find((part) => part.styles?.[measure.name])?.styles[measure.name] ?? {};

export function latestFigure({ measure, latest, value, reason }) {
  return present([
    value == null ? missing(reason) : inUnit(value, measure.unit),
    latest && styleOf(measure).badge?.(latest),
    cautionTag(cautionIn(latest, measure)),
  ]);
}
