// Where a bank stands on one figure: its rows, its latest value and its place among peers.

import { loadMarket, loadSpreads } from "report/chunks.js";
import { membersOf } from "report/directory.js";
import { element, missing, present } from "report/dom.js";
import { figureText, FILERS, quarter, reasonIn } from "report/format.js";
import { parts } from "report/parts.js";
import { loadRecord, seriesOf } from "report/series.js";
import { distinct, indexBy, MARKET_STEP, QUARTER_STEP, thinOn } from "report/store.js";

export function quantile(sorted, share) {
  const at = share * (sorted.length - 1);
  const [below, weight] = [Math.floor(at), at % 1];
  return weight ? sorted[below] * (1 - weight) + sorted[below + 1] * weight : sorted[below];
}

// The percentiles of a figure on each date, each stock or filer counted once.
function spreadAmong(records, figure) {
  const rows = records.flatMap((record) => Object.values(seriesOf(record, figure)).flat());
  const known = rows.filter((row) => row[figure.name] != null);
  const on = indexBy(known, (row) => row.date);
  return distinct(known, "date")
    .sort()
    .map((date) => {
      const byBank = new Map([...on(date)].reverse().map((row) => [row.bank ?? row.ticker, row[figure.name]]));
      const values = [...byBank.values()].sort((a, b) => a - b);
      const cuts = [10, 25, 50, 75, 90].map((share) => [`p${share}`, quantile(values, share / 100)]);
      return { date, peers: values.length, ...Object.fromEntries(cuts) };
    })
    .filter((spread) => spread.peers > 1);
}

export const sizeGroupOf = (row) =>
  row.basis ? `${FILERS[row.basis]} with assets ${row.peer_group}` : `listed firms ${row.peer_group}`;

// The bank's peers: the banks of a list or, without one, those of its size. Their figures include its own.
export async function loadPeers(record, list) {
  if (list) {
    const others = membersOf(list).filter((bank) => bank.id !== record.bank.id);
    const records = [record, ...(await Promise.all(others.map((bank) => loadRecord(bank, record.day))))];
    return { list, records, spreadOf: (figure) => spreadAmong(records, figure), nameOf: () => `the list ${list}` };
  }
  const [filings, market] = await Promise.all([loadSpreads(), record.bank.stock && loadMarket()]);
  const spreadOf = (figure, row) =>
    (row.basis ? filings : market).peersOf(`${figure.name} ${row.basis ?? ""} ${row.peer_group}`);
  return { spreadOf, nameOf: sizeGroupOf };
}

export function standingOf(figure, { rows, otherRows, lack }, peerSource) {
  // That a thin date lacks the figure says nothing about this bank.
  const latest = rows.findLast((row) => row[figure.name] != null || !thinOn(figure.dates_of, row)) ?? rows.at(-1);
  const lastKnown = rows.findLast((row) => row[figure.name] != null);
  const peers = lastKnown ? peerSource.spreadOf(figure, lastKnown) : [];
  const value = latest?.[figure.name];
  const peersNow = value == null ? null : peers.find((row) => row.date === latest.date);
  const isMarket = figure.frame === "market";
  return {
    measure: figure,
    rows,
    otherRows,
    latest,
    lastKnown,
    value,
    peers,
    peersNow,
    peersAre: peers.length ? `peers are ${peerSource.nameOf(lastKnown)}` : null,
    place: peersNow && figure.worse && placeAmong(peersNow, value, figure),
    reason: latest ? reasonIn(latest, figure) : lack,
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
  const isExtreme = peers.peers >= 10 && beyond(riskiest) && Math.abs(value - peers.p50) >= measure.material;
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
    value == null ? missing(reason) : figureText(measure, value),
    latest && styleOf(measure).badge?.(latest),
  ]);
}
