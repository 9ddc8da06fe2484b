// The SRISK ranking, recomputed as the sliders move.

import { choose } from "report/address.js";
import { searchIn } from "report/bank_filters.js";
import { loadMarket } from "report/chunks.js";
import { fromMenu, fromNumber, labelSlider } from "report/controls.js";
import { bankWithTicker } from "report/directory.js";
import { byId, element, fill, present, showFigure, small } from "report/dom.js";
import { counted, fixed, millions, money, percent, setting } from "report/format.js";
import { bankLink } from "report/links.js";
import { cached, distinct, frames, settings, thinOn } from "report/store.js";
import { bankColumn, numberColumn, showTable, sortedBy } from "report/table.js";

const MOST_ELSEWHERE = 8;
const STORED = { method: settings.lrmes_method, fall: settings.market_fall, k: settings.k };
const isStored = (choice) => Object.keys(STORED).every((name) => choice[name] === STORED[name]);

function lrmesUnder(row, { method, fall }) {
  if (method === STORED.method && fall === STORED.fall) return row.lrmes;
  if (method !== "beta") return row[`lrmes_${method}`];
  return row.beta == null ? null : 1 - (1 - fall) ** row.beta;
}

function rankedFirms(rows, choice) {
  const firms = rows.map((row) => {
    const k = row.has_own_k ? row.k : choice.k;
    const lrmes = lrmesUnder(row, choice);
    const known = lrmes != null && row.debt != null && row.market_cap != null;
    const srisk = known ? k * row.debt - (1 - k) * (1 - lrmes) * row.market_cap : null;
    return { row, bank: bankWithTicker(row.ticker), lrmes, srisk };
  });
  const ranked = sortedBy(firms, { value: (firm) => firm.srisk }, true);
  const total = ranked.reduce((sum, firm) => sum + Math.max(firm.srisk ?? 0, 0), 0);
  ranked.forEach((firm, at) => {
    if (firm.srisk == null) return;
    firm.rank = firm.srisk === ranked[at - 1]?.srisk ? ranked[at - 1].rank : at + 1;
    firm.share = firm.srisk > 0 ? firm.srisk / total : 0;
  });
  return { ranked, total };
}

function rankingColumns(choice, date) {
  const stored = (label, name, format, rest) => ({
    ...numberColumn(label, name, format),
    value: (firm) => firm.row[name],
    ...rest,
  });
  const signed = (value) => (value > 0 ? "+" : "") + millions(value);
  const ownK = ({ row }) => row.has_own_k && small(`own k ${setting(row.k)}`);
  const moved = ({ srisk, row }) => (srisk == null || row.srisk == null ? null : srisk - row.srisk);
  const comparisons = isStored(choice)
    ? [
        stored("Change", "srisk_change", signed, { unit: "on the date before", storedAs: "millions" }),
        stored("SRISK^C", "srisk_c", millions, {
          unit: "high scenario",
          caution: ({ row }) => row.srisk_c != null && row.srisk_c_caution !== row.srisk_caution && row.srisk_c_caution,
          reason: ({ row }) => row.srisk != null && row.srisk_c_status,
        }),
      ]
    : [{ label: "Change", unit: "on stored SRISK", storedAs: "millions", value: moved, format: signed }];
  return [
    numberColumn("Rank", "rank", fixed, { lowFirst: true, class: "rank" }),
    bankColumn("Firm", (firm) => firm.bank, { date }),
    {
      label: "SRISK",
      unit: "$m",
      class: "srisk",
      value: (firm) => firm.srisk,
      format: (value, firm) => [
        element("data", { value, class: value > 0 ? "short" : null }, millions(value)),
        ownK(firm),
      ],
      storedAs: "millions",
      caution: ({ row, srisk }) =>
        srisk != null && (row.srisk_caution ?? (choice.method !== STORED.method && row.lrmes_caution)),
      reason: ({ row }) =>
        [row.srisk_status, row.lrmes_status, "no LRMES by this method"].find((status) => status && status !== "ok"),
    },
    numberColumn("Share", "share", (share) => (share ? percent(share) : "surplus"), {
      unit: "of the total",
      storedAs: "fraction",
    }),
    ...comparisons,
    numberColumn("LRMES", "lrmes", percent, { unit: "of equity" }),
    stored("Beta", "beta", (beta) => fixed(beta, 2)),
    stored("Market cap", "market_cap", millions, { unit: "$m" }),
    stored("Debt", "debt", millions, { unit: "$m" }),
  ];
}

function rankingNote(choice, ranked) {
  const unranked = ranked.filter((firm) => firm.srisk == null).length;
  return present([
    isStored(choice) ? "These are the stored figures." : "A what-if, not the stored figures; SRISK^C is left out.",
    choice.method === "beta"
      ? "The market fall rescales LRMES as 1 − (1 − fall)^beta."
      : "This LRMES cannot be rescaled without a new run, so the market fall is fixed; choose “From beta” to move it.",
    ranked.some((firm) => firm.row.has_own_k) && "A firm with its own k keeps it.",
    unranked > 0 && `${counted(unranked, "firm")} with prices but no SRISK: see the end of the table.`,
  ]).join(" ");
}

function firmsOnOtherDates(market, date, isFound) {
  const isElsewhere = (rows) => rows.length > 0 && !rows.some((row) => row.date === date);
  const tickers = frames.stocks.map((row) => row.ticker).filter((ticker) => isElsewhere(market.of(ticker)));
  const span = (rows) => ` has prices from ${rows[0].date} to ${rows.at(-1).date}, but none on this date.`;
  const banks = tickers.map(bankWithTicker).filter(isFound).slice(0, MOST_ELSEWHERE);
  return banks.map((bank) => element("li", {}, bankLink(bank), span(market.of(bank.stock))));
}

const datesWithFigures = cached((market) =>
  distinct(
    market.rows.filter((row) => row.srisk != null),
    "date",
  )
    .sort()
    .reverse(),
);

function fromSlider(name) {
  const [slider, stored] = [byId(name), STORED[name] * 100];
  const value = fromNumber(slider, stored);
  // The run's own value may lie between two notches; the nearest one stands for it.
  return Math.abs(value - stored) <= slider.step / 2 ? STORED[name] : value / 100;
}

function chosenCrash() {
  const choice = {
    method: fromMenu(byId("ranking-method"), null, STORED.method),
    fall: fromSlider("fall"),
    k: fromSlider("k"),
  };
  byId("fall").disabled = choice.method !== "beta";
  if (choice.method !== "beta") [choice.fall, byId("fall").value] = [STORED.fall, STORED.fall * 100];
  for (const name of ["fall", "k"]) labelSlider(byId(name), setting(choice[name]));
  byId("ranking-reset").onclick = () => choose({ method: null, fall: null, k: null });
  return choice;
}

function totalOn(date, ranked, total) {
  const count = (test) => ranked.filter(test).length;
  const [covered, thin] = [count((firm) => firm.srisk != null), thinOn("srisk", { date })];
  if (covered === 0) return "No firm has an SRISK on this date.";
  if (thin) return `No total: only ${covered} of the usual ${thin.usual_banks} firms have an SRISK on this date.`;
  return [
    element("strong", {}, money(total)),
    ` in all: ${count((firm) => firm.srisk > 0)} of ${counted(covered, "firm")} short of capital`,
  ];
}

export async function show() {
  const market = await loadMarket();
  const dates = datesWithFigures(market);
  const pairs = dates.map((date) => [date, thinOn("srisk", { date }) ? `${date} (few firms)` : date]);
  const date = fromMenu(byId("ranking-date"), pairs, frames.srisk_system.at(-1)?.date);
  const [choice, isFound] = [chosenCrash(), searchIn(byId("ranking-view"))];
  const { ranked, total } = rankedFirms(market.on(date), choice);
  const caution = frames.srisk_system.find((row) => row.date === date)?.caution;
  byId("ranking-controls").hidden = byId("ranking-search").parentNode.hidden = dates.length === 0;
  fill(byId("ranking-total"), totalOn(date, ranked, total));
  fill(byId("ranking-note"), caution && `Caution: ${caution}. `, rankingNote(choice, ranked));
  fill(byId("ranking-elsewhere"), byId("ranking-search").value.trim() && firmsOnOtherDates(market, date, isFound));
  const about = () => `as of ${date}, with a fall of ${setting(choice.fall)} and a k of ${setting(choice.k)}`;
  const rows = ranked.filter((firm) => isFound(firm.bank));
  showFigure("ranking-table", ranked, about, (node) =>
    showTable(node, rankingColumns(choice, date === dates[0] ? null : date), rows, {
      sortName: "sort",
      order: "-SRISK",
      pageRows: 250,
    }),
  );
}
