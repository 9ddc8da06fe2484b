// Screens all filers of one quarter.

import { choose, chosenList, linkTo } from "report/address.js";
import { filtersIn } from "report/bank_filters.js";
import { filingsOn, loadMarket } from "report/chunks.js";
import { MOST_COMPARED } from "report/compare.js";
import { asOf, bankWithId, mainBankOf } from "report/directory.js";
import { byId, element, fill, finding, present, showFigure } from "report/dom.js";
import { counted, FILERS, fixed, quarter } from "report/format.js";
import { subjectOf } from "report/links.js";
import { chosenBasis, chosenQuarter } from "report/quarter_menus.js";
import { chosenColumns, chosenLimits } from "report/screen_columns.js";
import { isAtEndOf } from "report/series.js";
import { frames, indexBy, isThinQuarter } from "report/store.js";
import { bankColumn, showTable } from "report/table.js";

const hasFailed = (row) => row.bank.fate === "failed";

function pickColumn(picked) {
  const box = (subject, { bank }) => {
    const isPicked = picked.includes(subject);
    return element("input", {
      type: "checkbox",
      id: `pick-${bank.id}`,
      "aria-label": `Compare ${bank.name}`,
      checked: isPicked ? "" : null,
      disabled: !isPicked && picked.length >= MOST_COMPARED ? "" : null,
      onchange: () =>
        choose({ picked: (isPicked ? picked.filter((one) => one !== subject) : [...picked, subject]).join(",") }),
    });
  };
  return {
    label: "Pick",
    text: true,
    class: "pick",
    isFixed: true,
    fields: {},
    value: ({ bank }) => subjectOf(bank),
    format: box,
  };
}

function showPicked(picked, date) {
  const link = element(
    "a",
    { href: linkTo("compare", { banks: picked.join(","), date }) },
    `Compare ${counted(picked.length, "bank")}`,
  );
  const clear = element("button", { type: "button", onclick: () => choose({ picked: null }) }, "Clear");
  fill(byId("filers-picked"), picked.length > 0 && [link, clear]);
}

// Where whole filings can be found, if this quarter's are only totals.
function elsewhere(basis, date) {
  const whole = frames.quarters.filter((row) => row.has_filings && !isThinQuarter(row) && row.date <= date);
  const [calls, holders] = ["call_bank", "y9c"].map((kind) => whole.find((row) => row.basis === kind)?.date);
  const ofHolders =
    basis === "call_bank" && holders === date && calls !== date ? ", and holding companies have a Y-9C for it" : "";
  return calls && calls !== date ? `. The last Call Reports before it are of ${quarter(calls)}${ofHolders}` : "";
}

// Nothing if the quarter's file is absent.
async function loadFilers(basis, date) {
  const [own, sums, banks] = await Promise.all([basis, "call_group", "call_bank"].map((kind) => filingsOn(kind, date)));
  const [sumOf, rowOf] = [sums, banks].map((rows) =>
    indexBy(basis === "call_bank" ? [] : (rows ?? []), (row) => row.bank),
  );
  return own?.map((filings) => {
    const bank = asOf(bankWithId(filings.bank), date);
    return { bank, filings, sum: sumOf(bank.id)[0], main: rowOf(mainBankOf(bank).id)[0] };
  });
}

function remarks(everyone, candidates, limits, columns, { basis, date }) {
  const lacking = ({ column }) => candidates.filter((row) => column.value(row) == null).length;
  const empty = columns.filter((column) => everyone.length > 0 && everyone.every((row) => column.value(row) == null));
  const totals = everyone.filter((row) => row.filings.source === "fdic").length;
  return present([
    isThinQuarter({ basis, date }) &&
      `Only ${fixed(everyone.length)} ${FILERS[basis]} have filed for this quarter, far fewer than usual`,
    2 * totals > everyone.length &&
      `For ${fixed(totals)} of ${fixed(everyone.length)} banks this quarter has only the FDIC's totals, which give fewer figures`,
    empty.length > 0 &&
      `These filings give no figure in this quarter for: ${empty.map((column) => column.label).join("; ")}${elsewhere(basis, date)}`,
    limits.map(
      (limit) =>
        lacking(limit) > 0 &&
        `Not tested, and left out: ${fixed(lacking(limit))} without a figure for “${limit.column.label}”`,
    ),
  ]).map((text) => finding("notice", text));
}

async function addMarket(rows, date) {
  const market = await loadMarket();
  for (const row of rows) row.market = market.of(row.bank.stock).findLast((one) => isAtEndOf(date, one.date));
}

export async function show() {
  const view = byId("filers-view");
  const basis = chosenBasis(view, frames.quarters);
  const quarters = frames.quarters.filter((row) => row.basis === basis);
  const [date, filters, limits] = [chosenQuarter(view, quarters), filtersIn(view), chosenLimits()];
  const filings = await loadFilers(basis, date);
  const everyone = filings ?? [];
  const chosen = chosenColumns((column) => everyone.some((row) => column.value(row) != null));
  const figures = [...new Set([...limits.map((limit) => limit.column), ...chosen])];
  if (figures.some((column) => column.frame === "market")) await addMarket(everyone, date);

  const candidates = everyone.filter(
    ({ bank, filings }) => filters.passes(bank, filings.total_assets) && filters.isFound(bank),
  );
  const rows = candidates.filter((row) =>
    limits.every(({ column, admits }) => column.value(row) != null && admits(column.value(row))),
  );
  const picked = chosenList("picked") ?? [];
  const bank = bankColumn("Bank", (row) => row.bank, { date: date === quarters[0]?.date ? null : date });
  const columns = [pickColumn(picked), { ...bank, caution: (row) => row.filings.bank_ratios_caution }, ...figures];
  const showRows = (id, shown, whenAny, pageRows) => {
    const about = () => `${fixed(shown.length)} of ${fixed(everyone.length)} ${FILERS[basis]} in ${quarter(date)}`;
    const order = figures.some((column) => column.label === "Assets") ? "-Assets" : "Bank";
    showFigure(id, whenAny, about, (node) => showTable(node, columns, shown, { sortName: "sort", order, pageRows }));
  };
  byId("filers-controls").hidden = quarters.length === 0;
  byId("filers-table").hidden = quarters.length > 0 && !filings;
  byId("filers-failed").hidden = !rows.some(hasFailed);
  fill(byId("filers-remarks"), filings && remarks(everyone, candidates, limits, figures, { basis, date }));
  showPicked(picked, date);
  showRows(
    "filers-table",
    rows.filter((row) => !hasFailed(row)),
    everyone,
    50,
  );
  showRows("filers-failed", rows.filter(hasFailed), rows.filter(hasFailed), 10);
}
