// Data issues, and changes since the run before.

import { fromMenu, fromText } from "report/controls.js";
import { bankNamedIn } from "report/directory.js";
import { byId, element, showFigure } from "report/dom.js";
import { showRows } from "report/estimates.js";
import { capitalized, fixed, percent, quarter, spaced } from "report/format.js";
import { bankAddress } from "report/links.js";
import { matcher } from "report/names.js";
import { distinct, frames, indexBy } from "report/store.js";
import { numberColumn, showTable, textColumn } from "report/table.js";

const COMPARISONS = {
  call_against_fdic: "Call Reports against the FDIC",
  banks_against_holder: "Banks against their holder",
  sec_against_y9c: "SEC filings against the Y-9C",
  model_against_reported: "Model against banks' reports",
};

function showReconciliation() {
  const columns = [
    textColumn("Comparison", "comparison", { format: (name) => COMPARISONS[name] ?? spaced(name) }),
    textColumn("Figure", "quantity", { format: spaced }),
    textColumn("Quarter", "report_date", { format: quarter, class: "unbroken" }),
    numberColumn("Banks", "banks", fixed),
    {
      label: "Agreeing",
      storedAs: "fraction",
      lowFirst: true,
      value: (row) => row.share_agreeing,
      format: (share, row) =>
        row.agrees ? percent(share) : element("span", { class: "flagged" }, `▲ ${percent(share)}`),
    },
    numberColumn("Missing", "banks_missing", fixed),
    numberColumn("Gap in the total", "total_gap", percent),
  ];
  showRows("reconciliation", frames.reconciliation, columns, { pageRows: 10 });
}

function linked(subject) {
  const bank = bankNamedIn(subject);
  return bank ? element("a", { href: bankAddress(bank) }, subject) : subject;
}

function chosenSeverity() {
  const withSeverity = indexBy(frames.issues, (row) => row.severity);
  const option = (severity) => [severity, `${capitalized(severity)} (${fixed(withSeverity(severity).length)})`];
  const pairs = [["", `All (${fixed(frames.issues.length)})`], ...distinct(frames.issues, "severity").map(option)];
  return fromMenu(byId("issues-severity"), pairs);
}

export function show() {
  const [severity, matches] = [chosenSeverity(), matcher(fromText(byId("issues-search")))];
  const subject = textColumn("Subject", "subject", { format: linked });
  const message = textColumn("Finding", "message", { class: "prose" });
  const isWanted = (row) => matches(`${row.subject} ${row.message} ${row.source ?? row.kind}`);
  const issues = frames.issues.filter((row) => isWanted(row) && ["", row.severity].includes(severity));
  showFigure("issues-table", frames.issues, null, (node) =>
    showTable(node, [textColumn("Severity", "severity"), subject, message, textColumn("Found in", "source")], issues),
  );
  const changeColumns = [
    textColumn("Kind", "kind"),
    subject,
    message,
    textColumn("Date", "date", { class: "unbroken" }),
  ];
  showFigure("changes", frames.changes, null, (node) =>
    showTable(node, changeColumns, frames.changes.filter(isWanted)),
  );
  showReconciliation();
}
