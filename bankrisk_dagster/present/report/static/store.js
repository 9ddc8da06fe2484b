// The core of the page's data, which every view shares.

import { daysBetween } from "report/format.js";
import { unpacked } from "report/unpack.js";

export const embedded = (chunk) => document.getElementById(`chunk-${chunk}`)?.textContent;

const core = await unpacked(embedded("core"));
export const frames = core.frames;
// `memo` is set on a page that holds one bank alone. It has the choices that the page was written for.
export const { figures, settings, files, memo } = core.values;

// Gives a function from a key to its rows, in their order.
export function indexBy(rows, keyOf) {
  const groups = new Map();
  for (const row of rows) {
    const key = keyOf(row);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(row);
  }
  return (key) => groups.get(key) ?? [];
}

// Gives a function that computes its result once for each key.
export function cached(compute) {
  const results = new Map();
  return (key) => {
    if (!results.has(key)) results.set(key, compute(key));
    return results.get(key);
  };
}

export const distinct = (rows, name) => [...new Set(rows.map((row) => row[name]))];
export const lastDate = (rows) => rows.reduce((last, row) => (row.date > last ? row.date : last), "");
export const upTo = (rows, day) => (day ? rows.filter((row) => row.date <= day) : rows);
export const figureNamed = (name) => figures.find((figure) => figure.name === name);

const thinDates = indexBy(frames.thin_dates, (row) => `${row.measure} ${row.basis} ${row.date}`);
// The counts of a date on which too few banks have the measure, or nothing if the date is well covered.
export const thinOn = (measure, { basis = "market", date }) => thinDates(`${measure} ${basis} ${date}`)[0];
export const sourceCautionsOn = indexBy(frames.source_cautions, (row) => row.date);

const quarters = indexBy(frames.quarters, (row) => `${row.basis} ${row.date}`);
export const isThinQuarter = ({ basis, date }) => quarters(`${basis} ${date}`)[0]?.is_thin ?? true;

// The longest step between two figures that is not a gap in the data, in days.
export const QUARTER_STEP = 100;
export const MARKET_STEP = settings.frequency === "quarterly" ? QUARTER_STEP : 45;

// A figure is old once it is more than two quarters behind the latest of its frame, `market` or `filings`.
export const OLD_DAYS = 2 * QUARTER_STEP;
export function isOld(frame, date, day) {
  const last = core.values.last_dates[frame] ?? date;
  return daysBetween(date, day && day < last ? day : last) > OLD_DAYS;
}
