// Who is who: banks by their codes, their holders and fates, and the user's lists.

import { daysBetween } from "report/format.js";
import { cached, distinct, frames, indexBy, QUARTER_STEP } from "report/store.js";

const withId = indexBy(frames.banks, (row) => row.bank);
const withCertificate = indexBy([...frames.banks, ...frames.earlier_certificates], (row) => row.fdic_cert);
const heldBy = indexBy(frames.banks, (row) => row.holder);
const withTicker = indexBy(frames.stocks, (row) => row.ticker);
const COLUMNS = Object.getOwnPropertyNames(Object.getPrototypeOf(frames.banks[0] ?? {}));

// `stock` gives its market measures, and may be its holder's. `ticker` is set only if the stock is its own.
function bankFrom(row, stock) {
  const bank = Object.fromEntries(COLUMNS.filter((name) => name !== "constructor").map((name) => [name, row[name]]));
  const ticker = row.kind === "bank" && row.holder && withTicker(stock)[0]?.bank !== row.bank ? null : stock;
  const listed = withTicker(ticker)[0];
  const name = listed?.name ?? row.name ?? ticker ?? (row.rssd_id ? `RSSD ${row.rssd_id}` : row.bank);
  return { ...bank, id: row.bank, stock, ticker, name, filedName: row.name, sector: listed?.sector };
}

export const bankWithId = cached((id) => withId(id)[0] && bankFrom(withId(id)[0], withId(id)[0].stock));
export const allBanks = cached(() => frames.banks.map((row) => bankWithId(row.bank)));

// A ticker may have passed from firm to firm, or be a second class.
export const bankWithTicker = cached((ticker) => {
  const id = withTicker(ticker)[0]?.bank;
  return (
    id && (bankWithId(id)?.stock === ticker ? bankWithId(id) : bankFrom(withId(id)[0] ?? { bank: ticker }, ticker))
  );
});

// By ticker, RSSD id or FDIC certificate, as `bankrisk show` reads them.
export function findBank(text) {
  const code = String(text).trim().toUpperCase();
  const [, kind, number] = code.match(/^(?:(RSSD|CERT)[ #:-]*)?0*(\d{1,12})$/) ?? [];
  const id = kind === "CERT" ? withCertificate(Number(number))[0]?.bank : number;
  return (id && bankWithId(id)) || bankWithTicker(code);
}

// In an address, a bank's own id comes first: the certificate in it may since have passed to another bank.
export const bankAt = (code) => (withTicker(code)[0] ? findBank(code) : (bankWithId(code) ?? findBank(code)));

// A finding's subject may be a ticker, an RSSD id, or a name with the id in brackets.
export const bankNamedIn = (subject) =>
  bankWithTicker(subject) ?? bankWithId(subject.match(/^(?:.*\(|RSSD )?(\d+)\)?$/)?.[1]);

export const holderOf = (bank) => bank.holder && bankWithId(String(bank.holder));
export const banksOf = (holder) =>
  (holder.heldThen ?? (holder.rssd_id ? heldBy(holder.rssd_id) : [])).map((row) => bankWithId(row.bank));

export function mainBankOf(bank) {
  if (bank.heldThen) return bankWithId(bank.heldThen.find((span) => span.is_main)?.bank) ?? bank;
  return (bank.kind === "holder" && bank.main_fdic_cert && findBank(`CERT-${bank.main_fdic_cert}`)) || bank;
}

const spansOf = cached((key) => indexBy(frames.holder_history, (span) => span[key]));

// A bank with the holder and the holder's stock that it had on `day`, or a holder with its banks then, as in `show`.
export function asOf(bank, day) {
  if (!day || !(day < bank.last_report_date)) return bank;
  const spans = bank.kind === "holder" ? spansOf("holder")(bank.rssd_id) : spansOf("bank")(bank.id);
  const begun = spans.filter((span) => span.first_date <= day);
  if (spans.length === 0) return bank;
  if (bank.kind === "holder") {
    const held = begun.filter((span) => daysBetween(span.last_date, day) < QUARTER_STEP);
    const lastOfEach = new Map(held.map((span) => [span.bank, span]));
    return { ...bank, heldThen: [...lastOfEach.values()].sort((a, b) => b.first_date.localeCompare(a.first_date)) };
  }
  const { holder } = begun.at(-1) ?? spans[0];
  return holder === bank.holder ? bank : { ...bank, holder, stock: bank.ticker ?? holderOf({ holder })?.stock };
}

// The holder's stock says nothing about a bank that is no more.
export const stockUntil = (bank) => !bank.ticker && endingOf(bank) && (bank.fate_date ?? bank.last_report_date);

// The ids of these banks and holders, of their holders, and of their banks.
export const withRelatives = (banks) =>
  new Set(
    banks
      .flatMap((bank) => [bank, holderOf(bank), mainBankOf(bank), ...(bank.kind === "bank" ? [] : banksOf(bank))])
      .filter(Boolean)
      .map((bank) => bank.id),
  );

export const LISTS = distinct(frames.lists, "list");
const entriesOf = indexBy(frames.lists, (row) => row.list);
export const membersOf = (list) => distinct(entriesOf(list), "bank").map(bankWithId).filter(Boolean);
export const unclearEntriesOf = (list) => entriesOf(list).filter((row) => row.bank == null);

const titled = (words) => words.toLowerCase().replace(/(?<!\p{L})\p{L}/gu, (letter) => letter.toUpperCase());
export const placeOf = (bank) => [bank.city && titled(bank.city), bank.state].filter(Boolean).join(", ");
export const codeOf = (bank) => bank.ticker ?? (bank.rssd_id ? `RSSD ${bank.rssd_id}` : bank.id);

// In a word or two, or nothing if it goes on.
export const endingOf = (bank) =>
  bank.fate && bank.fate !== "active" && `${bank.fate} ${bank.fate_date?.slice(0, 4) ?? ""}`.trim();

export function fateOf({ kind, fate, fate_date: date, successor_name: name }) {
  const [when, successor] = [date ? ` on ${date}` : "", name ?? "another firm"];
  return {
    failed: `${kind === "holder" ? "Its bank" : "It"} failed${when}${name ? `, and was taken over by ${name}` : ""}`,
    bought: `It was bought by ${successor}${when}`,
    "sold its bank": `Its bank was sold to ${successor}${when}`,
    merged: `It was merged into ${successor}${when}`,
    gone: date ? `It closed${when}` : "Its filings have ended, and no file says why",
  }[fate];
}
