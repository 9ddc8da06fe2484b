// Unpacks the page's data and indexes it.

import { byId } from "report/dom.js";
import { daysBetween } from "report/format.js";

async function unpack(text) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let at = 0; at < letters.length; at++) bytes[at] = letters.charCodeAt(at);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
}

// Packed, the chart library takes 3 MB less of the file.
async function loadChartLibrary() {
  const script = document.createElement("script");
  script.nonce = document.querySelector("script[type=importmap]").nonce;
  script.text = await unpack(byId("chart-library").textContent);
  document.head.append(script);
}

// Each row is a view on the columns, which opens much faster than copying every cell.
function rowsOf(columns) {
  class Row {
    constructor(position) {
      this.position = position;
    }
  }
  for (const [name, values] of Object.entries(columns)) {
    Object.defineProperty(Row.prototype, name, {
      get() {
        return values[this.position];
      },
    });
  }
  return Object.values(columns)[0].map((_, position) => new Row(position));
}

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

export const distinct = (rows, name) => [...new Set(rows.map((row) => row[name]))];
export const lastDate = (rows) => rows.reduce((last, row) => (row.date > last ? row.date : last), "");

const [text] = await Promise.all([unpack(byId("data").textContent), loadChartLibrary()]);
const unpacked = JSON.parse(text);
export const measures = unpacked.measures;
export const settings = unpacked.settings;
export const frames = Object.fromEntries(
  Object.entries(unpacked.frames).map(([name, columns]) => [name, rowsOf(columns)]),
);

export const marketOf = indexBy(frames.market, (row) => row.ticker);
export const marketOn = indexBy(frames.market, (row) => row.date);
export const filingsOf = indexBy(frames.filings, (row) => `${row.rssd_id} ${row.basis}`);
export const peersOf = indexBy(frames.peers, (row) => `${row.measure} ${row.basis} ${row.peer_group}`);
const thinDates = indexBy(frames.thin_dates, (row) => `${row.measure} ${row.basis} ${row.date}`);
// The counts of a date on which too few banks have the measure, or nothing if the date is well covered.
export const thinOn = (measure, { basis = "market", date }) => thinDates(`${measure} ${basis} ${date}`)[0];
export const sourceCautionsOn = indexBy(frames.source_cautions, (row) => row.date);
const banksWithId = indexBy(frames.banks, (bank) => bank.id);
const banksWithRssd = indexBy(frames.banks, (bank) => String(bank.rssd_id));
export const findBank = (id) => banksWithId(String(id).toUpperCase())[0] ?? banksWithRssd(String(id))[0];
// A finding's subject may be a ticker, an RSSD id, or a name with the id in brackets.
export const bankNamedIn = (subject) =>
  banksWithId(subject)[0] ?? banksWithRssd(subject.match(/^(?:.*\(|RSSD )?(\d+)\)?$/)?.[1])[0];

// The longest step between two figures that is not a gap in the data, in days.
export const QUARTER_STEP = 100;
export const MARKET_STEP = settings.frequency === "quarterly" ? QUARTER_STEP : 45;

// Filings lag prices, so a figure counts as old only once it is more than two quarters behind the latest.
const LAST_DATE = lastDate([...frames.market, ...frames.filings]);
export const isOld = (date) => daysBetween(date, LAST_DATE) > 2 * QUARTER_STEP;
