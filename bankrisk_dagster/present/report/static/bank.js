// One bank's memo: its fate, what stands out, and each measure against its peers.
//
// A measure's own `bank.js` may export `findings`, `links` and `draw`. Each gets the subject: the `bank`, its `record`,
// its `peers`, the `years` of history, `latest(name)` for the row of a figure, and `weigh(kind, date)` for a finding's kind.

import { address, linkTo } from "report/address.js";
import { chosenListIn, leftOutOf } from "report/bank_filters.js";
import { showMeasures } from "report/bank_measures.js";
import { controlIn, fromMenu } from "report/controls.js";
import { bankAt, bankNamedIn, banksOf, fateOf, holderOf, placeOf } from "report/directory.js";
import { byId, element, fill, finding, present } from "report/dom.js";
import { cautionIn, daysBetween, money, quarter, shifted } from "report/format.js";
import { bankLink, subjectOf } from "report/links.js";
import { parts } from "report/parts.js";
import { lastFiling, loadRecord, seriesOf } from "report/series.js";
import { loadPeers, standingOf } from "report/standing.js";
import { distinct, figures, frames, indexBy, isOld, lastDate, memo, OLD_DAYS, sourceCautionsOn } from "report/store.js";

const MOST_BANKS_NAMED = 3;
const FORGOTTEN_DAYS = 3 * 366;

function bankFacts({ bank, record }) {
  const filing = lastFiling(record);
  const size = filing?.total_assets ?? (record.day ? null : bank.size);
  const facts = present([
    bank.ticker,
    bank.rssd_id && `RSSD ${bank.rssd_id}`,
    bank.fdic_cert && `CERT-${bank.fdic_cert}`,
    bank.sector !== "bank" && bank.sector,
    placeOf(bank),
    size && `${money(size)} in assets${filing?.total_assets ? ` in ${quarter(filing.date)}` : ""}`,
  ]);
  const linked = (other) => bankLink(other, { date: record.day });
  const holder = holderOf(bank);
  const stock = bank.stock && !bank.ticker && `, whose stock ${bank.stock} gives the market measures`;
  const banks = banksOf(bank).filter((held) => bank.heldThen || held.fate === "active" || held === record.main);
  banks.sort((a, b) => (b === record.main) - (a === record.main));
  const named = banks.slice(0, MOST_BANKS_NAMED).map((held, at) => [at ? ", " : " · holder of ", linked(held)]);
  const [rest, all] = [
    `${banks.length - named.length} more`,
    linkTo("filers", { basis: "call_bank", search: bank.id }),
  ];
  const more = banks.length > named.length && [
    " and ",
    memo || bank.heldThen ? rest : element("a", { href: all }, rest),
  ];
  return [facts.join(" · "), holder && [" · part of ", linked(holder), stock], named, more];
}

// Each caution on the latest figures once, with the measures that it bears on.
function cautions({ record, standings }) {
  const found = [
    ...(lastFiling(record)?.bank_ratios_caution?.split("; ") ?? []).map((text) => ({ text, label: "Ratios" })),
    ...standings.flatMap(({ measure, latest }) =>
      (cautionIn(latest, measure)?.split("; ") ?? []).map((text) => ({ text, label: measure.label })),
    ),
  ];
  const withText = indexBy(found, ({ text }) => text);
  const general = standings.flatMap(({ measure, latest }) =>
    measure.frame === "market" ? sourceCautionsOn(latest?.date) : [],
  );
  return [
    ...distinct(found, "text").map((text) => finding("notice", text, distinct(withText(text), "label").join("; "))),
    ...distinct(general, "caution").map((text) => finding("notice", text, "Market measures in general")),
  ];
}

// A finding from well before the bank's last filing is only a notice, and one from years before is none.
function weigher(record) {
  const lastFiled = lastDate(record.filings);
  return (kind, date) => {
    const age = lastFiled ? daysBetween(date, lastFiled) : 0;
    return age > FORGOTTEN_DAYS ? null : age > OLD_DAYS ? "notice" : kind;
  };
}

function extremes({ standings, weigh }) {
  const found = standings
    .filter(({ place }) => place?.isExtreme)
    .map(({ measure, latest, when }) => ({ label: measure.label, date: latest.date, text: when(latest.date) }));
  const on = indexBy(found, ({ date }) => date);
  return distinct(found, "date")
    .sort()
    .reverse()
    .map((date) => {
      const [kind, labels] = [weigh("outlier", date), distinct(on(date), "label").join("; ")];
      const opening = kind === "outlier" ? "It is" : `In ${on(date)[0].text} it was`;
      return kind && finding(kind, `${opening} in the riskiest tenth of its peers on: ${labels}`, on(date)[0].text);
    });
}

async function findings(subject) {
  const { record, standings, weigh } = subject;
  const found = present([await Promise.all(parts.bank.map((part) => part.findings?.(subject))), extremes(subject)]);
  const ofKind = indexBy(found, (item) => item.className);
  const known = standings.filter(
    ({ value, latest }) => value != null && weigh("alert", latest.date) === "alert",
  ).length;
  const end = lastDate([...record.filings, ...record.market]);
  const nothing = known
    ? `Nothing in its latest figures, which cover ${known} of ${standings.length} measures`
    : "Not assessed: this page has no current measure of it";
  return [
    end &&
      isOld(record.filings.length ? "filings" : "market", end, record.day) &&
      record.isWhole &&
      finding("notice", `Its figures end on ${end}, well before the rest of the data`),
    ofKind("alert"),
    ofKind("outlier"),
    ofKind("alert").length + ofKind("outlier").length === 0 && finding("notice", nothing),
    ofKind("notice"),
  ];
}

function showList(id, items) {
  fill(byId(id).querySelector("ul"), items);
  byId(id).hidden = items.length === 0;
}

// Why a bank has no row at all for a figure.
function lackOf({ bank, main, isWhole }, figure) {
  if (!isWhole && figure.frame === "filings") return "its history is in a file that is absent";
  if (figure.of_insured_banks && bank.kind === "holder" && main === bank) return "no bank of this holder is known";
  return `it needs ${figure.needs} for this bank`;
}

async function loadSubject(bank, view) {
  const { dates } = await loadRecord(bank);
  // A link from a table may name a quarter in which the bank filed nothing, and a memo any day.
  const asked = address.choices.get("date");
  const isDay = Date.parse(asked) && shifted(asked, 0) === asked;
  const days = [...new Set([...dates, ...(isDay ? [asked] : [])])];
  const options = days
    .sort()
    .reverse()
    .map((date) => [date, dates.includes(date) ? quarter(date) : date]);
  const record = await loadRecord(bank, fromMenu(controlIn(view, "date"), [["", "Latest"], ...options]));
  const peers = await loadPeers(record, chosenListIn(controlIn(view, "peers"), "Banks of its size"));
  const standings = figures
    .filter(
      (figure) => figure.role === "measure" && (figure.frame === "market" ? record.bank.stock : bank.kind !== "firm"),
    )
    .map((figure) => standingOf(figure, { ...seriesOf(record, figure), lack: lackOf(record, figure) }, peers));
  const latest = (name) => standings.find((standing) => standing.measure.name === name)?.latest;
  const years = Number(fromMenu(controlIn(view, "years"), null, 6));
  return { bank: record.bank, record, peers, standings, latest, years, weigh: weigher(record) };
}

export async function show() {
  const [bank, view] = [bankAt(address.subject), byId("bank-view")];
  const subject = bank && (await loadSubject(bank, view));
  const found = bank && (await findings(subject));
  byId("bank-body").hidden = !bank;
  fill(byId("bank-name"), bank?.name ?? "No such bank");
  if (!bank)
    return fill(byId("bank-facts"), `No bank in this report has the code “${address.subject}”. Try the search box.`);
  const { record, peers } = subject;
  fill(byId("bank-facts"), bankFacts(subject));
  fill(byId("bank-fate"), fateOf(bank) && `${fateOf(bank).replace(/\.$/, "")}.`);
  fill(
    byId("bank-terms"),
    present([
      record.day && `Figures up to ${record.day}.`,
      peers.list && `Peers are the list ${peers.list}.`,
      bank.kind === "firm" && "No bank filing is tied to this firm, so it has market measures only.",
      leftOutOf(peers.list),
      !record.isWhole && "Its history is in a file that is absent, so this page has at most its latest filings.",
    ]).join(" "),
  );
  fill(byId("bank-findings"), found);
  showList("bank-cautions", cautions(subject));
  const issues = frames.issues.filter((issue) => issue.subject && bankNamedIn(issue.subject)?.id === bank.id);
  showList(
    "bank-issues",
    issues.map((issue) => finding("notice", issue.message, issue.source)),
  );
  const compared = linkTo("compare", { banks: subjectOf(bank), date: record.day });
  const links = [["Compare with others", compared], ...parts.bank.flatMap((part) => part.links?.(subject) ?? [])];
  fill(byId("bank-links"), !memo && links.map(([text, href]) => element("a", { href }, text)));
  byId("bank-print").onclick = () => print();
  for (const part of parts.bank) await part.draw?.(subject);
  showMeasures(subject);
}
