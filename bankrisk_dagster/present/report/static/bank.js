// One bank's memo: its fate, what stands out, and each measure against its peers.
//
// A measure's own `bank.js` may export `findings`, `links` and `draw`. Each gets the subject: the `bank`, its `record`,
// its `peers`, the `years` of history, and `latest(name)` for the row of a figure.

import { address, linkTo } from "report/address.js";
import { chosenListIn, leftOutOf } from "report/bank_filters.js";
import { showMeasures } from "report/bank_measures.js";
import { controlIn, fromMenu } from "report/controls.js";
import { bankNamedIn, banksOf, fateOf, findBank, holderOf, placeOf } from "report/directory.js";
import { byId, element, fill, finding, present } from "report/dom.js";
import { cautionIn, money, quarter } from "report/format.js";
import { bankLink, subjectOf } from "report/links.js";
import { parts } from "report/parts.js";
import { lastFiling, loadRecord, seriesOf } from "report/series.js";
import { loadPeers, standingOf } from "report/standing.js";
import { distinct, figures, frames, indexBy, isOld, lastDate, memo, sourceCautionsOn } from "report/store.js";

const MOST_BANKS_NAMED = 3;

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
  const banks = banksOf(bank).filter((held) => held.fate === "active" || held === record.main);
  const named = banks.slice(0, MOST_BANKS_NAMED).map((held, at) => [at ? ", " : " · holder of ", linked(held)]);
  const more = banks.length > named.length && ` and ${banks.length - named.length} more`;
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

async function findings(subject) {
  const { record, standings } = subject;
  const extremes = standings.filter(({ place }) => place?.isExtreme).map(({ measure }) => measure.label);
  const found = present([
    await Promise.all(parts.bank.map((part) => part.findings?.(subject))),
    extremes.length > 0 &&
      finding("outlier", `It is in the riskiest tenth of its peers on: ${extremes.join("; ")}`, "dates below"),
  ]);
  const ofKind = indexBy(found, (item) => item.className);
  const known = standings.filter(({ value }) => value != null).length;
  const end = lastDate([...record.filings, ...record.market]);
  const nothing = known
    ? `Nothing in the figures it has, which cover ${known} of ${standings.length} measures`
    : "Not assessed: this page has no current measure of it";
  return [
    end &&
      isOld(end, record.day) &&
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

async function loadSubject(bank, view) {
  const { dates } = await loadRecord(bank);
  // A link from a table may name a quarter in which the bank filed nothing, and a memo any day.
  const asked = address.choices.get("date");
  const days = [...new Set([...dates, ...(/^\d{4}-\d\d-\d\d$/.test(asked) && Date.parse(asked) ? [asked] : [])])];
  const options = days
    .sort()
    .reverse()
    .map((date) => [date, dates.includes(date) ? quarter(date) : date]);
  const record = await loadRecord(bank, fromMenu(controlIn(view, "date"), [["", "Latest"], ...options]));
  const peers = await loadPeers(record, chosenListIn(controlIn(view, "peers"), "Banks of its size"));
  const standings = figures
    .filter((figure) => figure.role === "measure" && (bank.stock || figure.frame === "filings"))
    .map((figure) => standingOf(figure, seriesOf(record, figure), peers));
  const latest = (name) => standings.find((standing) => standing.measure.name === name)?.latest;
  return { bank, record, peers, standings, latest, years: Number(fromMenu(controlIn(view, "years"), null, 6)) };
}

export async function show() {
  const [bank, view] = [findBank(address.subject), byId("bank-view")];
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
