// The SRISK ranking, recomputed as the sliders move.

import { bankLink, byId, cautionTag, element, fill, present, setOptions, showFigure, small } from "report/dom.js";
import { counted, fixed, millions, money, percent, setting } from "report/format.js";
import { matcher, searchText, SUGGESTIONS } from "report/search.js";
import { distinct, findBank, frames, marketOf, marketOn, settings, thinOn } from "report/store.js";
import { bankColumn, numberColumn, sortableTable, sortedBy } from "report/table.js";

const STORED = { method: settings.lrmes_method, fall: settings.market_fall, k: settings.k };
const isStored = (choice) => Object.keys(STORED).every((name) => choice[name] === STORED[name]);

function lrmesUnder(row, { method, fall }) {
  if (method === STORED.method && fall === STORED.fall) return row.lrmes;
  if (method !== "beta") return row[`lrmes_${method}`];
  return row.beta == null ? null : 1 - (1 - fall) ** row.beta;
}

function rankedFirms(date, choice) {
  const firms = marketOn(date).map((row) => {
    const k = row.has_own_k ? row.k : choice.k;
    const lrmes = lrmesUnder(row, choice);
    const known = lrmes != null && row.debt != null && row.market_cap != null;
    const srisk = known ? k * row.debt - (1 - k) * (1 - lrmes) * row.market_cap : null;
    return { row, bank: findBank(row.ticker), lrmes, srisk };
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

function rankingColumns(choice) {
  const stored = (label, name, format, rest) => ({
    label,
    value: (firm) => firm.row[name],
    format: (value) => format(value),
    ...rest,
  });
  const signed = (value) => (value > 0 ? "+" : "") + millions(value);
  const ownK = ({ row }) => row.has_own_k && small(`own k ${setting(row.k)}`);
  const moved = ({ srisk, row }) => (srisk == null || row.srisk == null ? null : srisk - row.srisk);
  const comparisons = isStored(choice)
    ? [
        stored("Change", "srisk_change", signed, { unit: "on the date before" }),
        stored("SRISK^C", "srisk_c", millions, {
          unit: "high scenario",
          format: (value, { row }) => [
            millions(value),
            row.srisk_c_caution !== row.srisk_caution && cautionTag(row.srisk_c_caution),
          ],
          reason: ({ row }) => row.srisk != null && row.srisk_c_status,
        }),
      ]
    : [{ label: "Change", unit: "on stored SRISK", value: moved, format: signed }];
  return [
    numberColumn("Rank", "rank", fixed, { lowFirst: true, class: "rank" }),
    bankColumn("Firm", (firm) => firm.bank),
    {
      label: "SRISK",
      unit: "$m",
      class: "srisk",
      value: (firm) => firm.srisk,
      format: (value, firm) => [
        element("data", { value, class: value > 0 ? "short" : null }, millions(value)),
        cautionTag(firm.row.srisk_caution),
        choice.method !== STORED.method && !firm.row.srisk_caution && cautionTag(firm.row.lrmes_caution),
        ownK(firm),
      ],
      reason: ({ row }) =>
        [row.srisk_status, row.lrmes_status, "no LRMES by this method"].find((status) => status && status !== "ok"),
    },
    numberColumn("Share", "share", (share) => (share ? percent(share) : "surplus"), { unit: "of the total" }),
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

function firmsOnOtherDates(date, matches) {
  const isElsewhere = (rows) => rows.length > 0 && !rows.some((row) => row.date === date);
  const banks = frames.banks
    .filter((bank) => isElsewhere(marketOf(bank.ticker)) && matches(searchText(bank)))
    .slice(0, SUGGESTIONS);
  const span = (rows) => ` has prices from ${rows[0].date} to ${rows.at(-1).date}, but none on this date.`;
  return banks.map((bank) => element("li", {}, bankLink(bank), span(marketOf(bank.ticker))));
}

export function start() {
  const dates = distinct(frames.market, "date").sort().reverse();
  const [dateBox, methodBox, searchBox] = ["date", "method", "search"].map((name) => byId(`ranking-${name}`));
  const table = sortableTable(
    document.querySelector("#ranking-table .body"),
    { label: "SRISK", descending: true },
    250,
  );
  let choice = { ...STORED };

  function show() {
    const { ranked, total } = rankedFirms(dateBox.value, choice);
    const matches = matcher(searchBox.value);
    const count = (test) => ranked.filter(test).length;
    const covered = count((firm) => firm.srisk != null);
    const summary = [
      element("strong", {}, money(total)),
      ` in all: ${count((firm) => firm.srisk > 0)} of ${counted(covered, "firm")} short of capital`,
    ];
    const thin = thinOn("srisk", { date: dateBox.value });
    const noTotal =
      thin && `No total: only ${covered} of the usual ${thin.usual_banks} firms have an SRISK on this date.`;
    const caution = frames.srisk_system.find((row) => row.date === dateBox.value)?.caution;
    fill(byId("ranking-total"), covered ? (noTotal ?? summary) : "No firm has an SRISK on this date.");
    fill(byId("ranking-note"), caution && `Caution: ${caution}. `, rankingNote(choice, ranked));
    for (const name of ["fall", "k"]) {
      byId(name).value = choice[name] * 100;
      fill(byId(`${name}-value`), setting(choice[name]));
    }
    methodBox.value = choice.method;
    byId("fall").disabled = choice.method !== "beta";
    byId("ranking-reset").disabled = isStored(choice);
    fill(byId("ranking-elsewhere"), searchBox.value.trim() && firmsOnOtherDates(dateBox.value, matches));
    showFigure(
      "ranking-table",
      ranked,
      () => `as of ${dateBox.value}`,
      () =>
        table(
          rankingColumns(choice),
          ranked.filter((firm) => matches(searchText(firm.bank))),
        ),
    );
  }

  const choose = (changes) => {
    choice = { ...choice, ...changes };
    show();
  };
  for (const name of ["fall", "k"]) {
    byId(name).addEventListener("input", ({ target }) => {
      // The run's own value may lie between two notches; the nearest one stands for it.
      const isNearest = Math.abs(target.value - STORED[name] * 100) <= target.step / 2;
      choose({ [name]: isNearest ? STORED[name] : target.value / 100 });
    });
  }
  methodBox.addEventListener("change", () => choose({ method: methodBox.value, fall: STORED.fall }));
  byId("ranking-reset").addEventListener("click", () => choose(STORED));
  dateBox.addEventListener("change", show);
  searchBox.addEventListener("input", show);
  setOptions(
    dateBox,
    dates.map((date) => [date, thinOn("srisk", { date }) ? `${date} (few firms)` : date]),
  );
  dateBox.value = frames.srisk_system.at(-1)?.date ?? dates[0];
  byId("ranking-controls").hidden = searchBox.parentNode.hidden = dates.length === 0;
  show();
}
