// A bank's ratios among its peers'. The rules are those of `peers.py`, so that `bankrisk show` says the same.

import { filingsOn } from "report/chunks.js";
import { counted, figureText, FILERS, fixed, yearBefore } from "report/format.js";
import { filingsIn, isComparable } from "report/series.js";
import { quantile } from "report/standing.js";
import { figures, frames, indexBy, settings } from "report/store.js";

const [WORST_LEVELS, WORST_CHANGES, MOST_LEVELS, MOST_CHANGES, ENOUGH_FOR_A_PERCENTAGE] = [0.9, 0.95, 5, 3, 20];

const hasQuarter = (date) => frames.quarters.some((row) => row.date === date);

export const RATIOS = figures.filter((figure) => figure.table === "bank_ratios" && figure.name !== "total_assets");

// The `rows` of the bank and its peers in the quarter of `row`, and `yearAgo(row)`. Nothing if their file is absent.
export async function loadGroup(row, peers) {
  const before = yearBefore(row.date);
  if (peers.list) {
    const rows = peers.records.flatMap(({ filings }) => filingsIn(filings, row.date).slice(0, 1));
    const earlier = peers.records.flatMap(({ filings }) => filingsIn(filings, before));
    return groupOf(rows, earlier, 2, `${counted(rows.length - 1, "bank")} of the list ${peers.list}`);
  }
  const [everyone, earlier] = await Promise.all([row.date, before].map((date) => filingsOn(row.basis, date)));
  const rows = everyone?.filter((other) => other.peer_group === row.peer_group);
  const name = rows && `${fixed(rows.length - 1)} ${FILERS[row.basis]} with assets ${row.peer_group}`;
  return (
    rows && {
      ...groupOf(rows, earlier ?? [], isComparable(row) ? settings.min_peers : Infinity, name),
      lacksYearAgo: earlier == null && hasQuarter(before),
    }
  );
}

function groupOf(rows, earlier, fewest, name) {
  const earlierOf = indexBy(earlier, (row) => `${row.basis} ${row.bank}`);
  return { rows, fewest, name, yearAgo: (row) => earlierOf(`${row.basis} ${row.bank}`)[0] };
}

// The percentile is the share of the group that is lower. Ties, the bank's own value too, count half.
export function placeIn(group, row, valueOf) {
  const [value, known] = [valueOf(row), group.rows.map(valueOf).filter((one) => one != null)];
  if (value == null || known.length < group.fewest) return null;
  const [lower, higher] = [known.filter((one) => one < value).length, known.filter((one) => one > value).length];
  const percentile = (lower + (known.length - lower - higher) / 2) / known.length;
  return {
    value,
    percentile,
    median: quantile(Float64Array.from(known).sort(), 0.5),
    lower,
    higher,
    others: known.length - 1,
  };
}

const signed = (ratio, value) => (ratio.worse === "high" ? value : -value);

// The ratios that are among the worst and also well away from the median, worst first.
function worst(placeOf, leastShare) {
  const places = RATIOS.filter((ratio) => ratio.worse).map((ratio) => ({ ratio, ...placeOf(ratio) }));
  const risk = ({ ratio, percentile }) => 0.5 + signed(ratio, percentile - 0.5);
  return places
    .filter(
      (place) => signed(place.ratio, place.value - place.median) >= place.ratio.material && risk(place) >= leastShare,
    )
    .sort((a, b) => risk(b) - risk(a));
}

function levelText({ ratio, value, median, lower, higher, others }) {
  const [way, beaten] = ratio.worse === "high" ? ["higher", lower] : ["lower", higher];
  const among =
    beaten === others
      ? `all its ${fixed(others)}`
      : others < ENOUGH_FOR_A_PERCENTAGE
        ? `${beaten} of its ${others}`
        : `${Math.floor((100 * beaten) / others)}% of its`;
  return `${ratio.label}: ${figureText(ratio, value)}, ${way} than ${among} peers (median ${figureText(ratio, median)})`;
}

export function standouts(group, row) {
  const changeIn =
    ({ name }) =>
    (one) => {
      const before = group.yearAgo(one)?.[name];
      return before == null || one[name] == null ? null : one[name] - before;
    };
  const changeText = ({ ratio, value, median }) => {
    const [from, to] = [group.yearAgo(row), row].map((one) => figureText(ratio, one[ratio.name]));
    const points = `${median < 0 ? "−" : "+"}${fixed(Math.abs(100 * median), 2)} points`;
    return `${ratio.label}: ${value > 0 ? "up" : "down"} from ${from} to ${to} in a year, against ${points} for the median peer`;
  };
  const levels = worst((ratio) => placeIn(group, row, (one) => one[ratio.name]), WORST_LEVELS);
  // Growth is a change already.
  const changes = worst((ratio) => placeIn(group, row, changeIn(ratio)), WORST_CHANGES).filter(
    ({ ratio, value }) => ratio.section !== "Growth" && signed(ratio, value) >= ratio.material,
  );
  return [
    row.exceeds_construction_screen && "Construction loans exceed the supervisors' screen of 100% of capital",
    row.exceeds_cre_screen && "CRE loans exceed the supervisors' screen: 300% of capital, and up by half in 36 months",
    ...levels.slice(0, MOST_LEVELS).map(levelText),
    ...changes.slice(0, MOST_CHANGES).map(changeText),
  ].filter(Boolean);
}
