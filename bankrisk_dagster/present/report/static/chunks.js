// The data that is loaded only when a view needs it: from the page if it is there, else from a file beside it.

import { cached, embedded, files, frames, indexBy } from "report/store.js";
import { unpacked, unzipped } from "report/unpack.js";

const NONCE = document.querySelector("script[type=importmap]").nonce;

// The chunks that the view has asked for in vain.
export const absentChunks = new Set();

function fromFile(address) {
  return new Promise((resolve) => {
    const script = Object.assign(document.createElement("script"), { nonce: NONCE, src: address });
    script.onload = script.onerror = () => {
      script.remove();
      resolve(script.packed);
    };
    document.head.append(script);
  });
}

const load = cached(async (chunk) => {
  const text = embedded(chunk) ?? (files[chunk] && (await fromFile(files[chunk])));
  // A damaged file fails its checksum, and counts as absent.
  return text ? (await unpacked(text).catch(() => null))?.frames : null;
});

// A chunk's frames, or nothing if its file is absent.
export async function loadChunk(chunk) {
  const loaded = await load(chunk);
  if (!loaded && files[chunk]) absentChunks.add(chunk);
  return loaded;
}

export const loadChartLibrary = cached(async () => {
  const text = new TextDecoder().decode(await unzipped(embedded("chart-library")));
  document.head.append(Object.assign(document.createElement("script"), { nonce: NONCE, text }));
});

const peersIndex = (rows) => indexBy(rows, (row) => `${row.measure} ${row.basis} ${row.peer_group}`);

const marketIndex = cached((chunk) => ({
  rows: chunk?.market ?? [],
  of: indexBy(chunk?.market ?? [], (row) => row.ticker),
  on: indexBy(chunk?.market ?? [], (row) => row.date),
  peersOf: peersIndex(chunk?.peers ?? []),
}));
export const loadMarket = async () => marketIndex(await loadChunk("market"));

const spreadIndex = cached((chunk) => ({
  peersOf: peersIndex(chunk?.peers ?? []),
  spreadsOf: indexBy(chunk?.spreads ?? [], (row) => row.measure),
}));
export const loadSpreads = async () => spreadIndex(await loadChunk("peers"));

// The frames that hold a quarter, and maybe others. `kind` is "quarter", or the measure that has frames by quarter.
export const loadQuarter = (kind, date) =>
  loadChunk(`${kind}-${frames.quarters.find((row) => row.date === date)?.chunk}`);

const filingsIndex = cached((chunk) => ({
  of: indexBy(chunk.filings, (row) => row.bank),
  on: indexBy(chunk.filings, (row) => `${row.basis} ${row.date}`),
}));

// All rows of one basis in a quarter, or nothing if their file is absent.
export async function filingsOn(basis, date) {
  const chunk = await loadQuarter("quarter", date);
  return chunk && filingsIndex(chunk).on(`${basis} ${date}`);
}

// A bank's rows by date. Without its history's file, they are those of the quarters that the page itself holds.
export async function filingsOf(bank) {
  const name = `history-${bank.history_chunk}`;
  const history = await loadChunk(name);
  if (history || !files[name]) return { rows: history ? filingsIndex(history).of(bank.id) : [], isWhole: true };
  const held = new Set(frames.quarters.map((row) => `quarter-${row.chunk}`).reverse());
  const chunks = await Promise.all([...held].filter(embedded).map(loadChunk));
  return { rows: chunks.flatMap((chunk) => filingsIndex(chunk).of(bank.id)), isWhole: false };
}
