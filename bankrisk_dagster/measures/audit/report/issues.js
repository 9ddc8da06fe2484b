// Data issues, and changes since the run before.

import { bankAddress, byId, element, setOptions, showFigure } from "report/dom.js";
import { capitalized, fixed, percent, quarter, spaced } from "report/format.js";
import { matcher } from "report/search.js";
import { bankNamedIn, distinct, frames, indexBy } from "report/store.js";
import { numberColumn, sortableTable, textColumn } from "report/table.js";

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
      lowFirst: true,
      value: (row) => row.share_agreeing,
      format: (share, row) =>
        row.agrees ? percent(share) : element("span", { class: "flagged" }, `▲ ${percent(share)}`),
    },
    numberColumn("Missing", "banks_missing", fixed),
    numberColumn("Gap in the total", "total_gap", percent),
  ];
  showFigure("reconciliation", frames.reconciliation, null, (node) =>
    sortableTable(node, {}, 10)(columns, frames.reconciliation),
  );
}

export function start() {
  showReconciliation();
  const [severityBox, searchBox] = [byId("issues-severity"), byId("issues-search")];
  const [issueTable, changeTable] = ["#issues-table", "#changes"].map((id) =>
    sortableTable(document.querySelector(`${id} .body`)),
  );
  const linked = (subject) => {
    const bank = bankNamedIn(subject);
    return bank ? element("a", { href: bankAddress(bank) }, subject) : subject;
  };
  const subject = textColumn("Subject", "subject", { format: linked });
  const message = textColumn("Finding", "message", { class: "prose" });

  function show() {
    const matches = matcher(searchBox.value);
    const isWanted = (row) => matches(`${row.subject} ${row.message} ${row.source ?? row.kind}`);
    const issues = frames.issues.filter((row) => isWanted(row) && ["", row.severity].includes(severityBox.value));
    showFigure("issues-table", frames.issues, null, () =>
      issueTable([textColumn("Severity", "severity"), subject, message, textColumn("Found in", "source")], issues),
    );
    showFigure("changes", frames.changes, null, () =>
      changeTable(
        [textColumn("Kind", "kind"), subject, message, textColumn("Date", "date", { class: "unbroken" })],
        frames.changes.filter(isWanted),
      ),
    );
  }

  const withSeverity = indexBy(frames.issues, (row) => row.severity);
  const option = (severity) => [severity, `${capitalized(severity)} (${fixed(withSeverity(severity).length)})`];
  setOptions(severityBox, [
    ["", `All (${fixed(frames.issues.length)})`],
    ...distinct(frames.issues, "severity").map(option),
  ]);
  severityBox.addEventListener("change", show);
  searchBox.addEventListener("input", show);
  show();
}
