// A bank's key ratios, and what stands out among them.

import { byId, cautionTag, fill, finding } from "report/dom.js";
import { tableOf } from "report/estimates.js";
import { fixed, percent, quarter } from "report/format.js";
import { BASIS_NAMES } from "report/standing.js";
import { frames, indexBy } from "report/store.js";
import { numberColumn, textColumn } from "report/table.js";

const ratiosOf = indexBy(frames.ratios, (row) => row.bank);
const standoutsOf = indexBy(frames.standouts, (row) => `${row.bank} ${row.basis} ${row.date}`);
const latestOf = (bank) => ratiosOf(String(bank.rssd_id ?? bank.id))[0];

export function findings(_, bank) {
  const row = latestOf(bank);
  const found = row ? standoutsOf(`${row.bank} ${row.basis} ${row.date}`) : [];
  return found.map((one) => finding("outlier", one.finding, quarter(one.date)));
}

export function draw(bank) {
  const [row, panel] = [latestOf(bank), byId("bank-ratios")];
  panel.hidden = !row;
  if (!row) return;
  const source = row.source === "fdic" ? "The FDIC's totals, which give only some ratios" : BASIS_NAMES[row.basis];
  fill(panel.querySelector(".latest"), cautionTag(row.caution));
  fill(panel.querySelector(".unit"), `${source} · as of ${quarter(row.date)} · ${fixed(row.peers - 1)} peers by size`);
  const ratios = frames.ratio_labels
    .filter(({ ratio }) => row[ratio] != null)
    .map(({ ratio, label }) => ({ label, value: row[ratio], percentile: row[`${ratio}_percentile`] }));
  const columns = [
    textColumn("Ratio", "label", { class: "name" }),
    numberColumn("This bank", "value", (value) => percent(value, 2)),
    numberColumn("Percentile", "percentile", (share) => fixed(100 * share)),
  ];
  tableOf(columns)(panel.querySelector(".body"))(ratios);
}
