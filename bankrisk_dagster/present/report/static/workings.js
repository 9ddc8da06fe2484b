// The stored inputs behind a bank's last figure for a measure.

const EXPLAINED_TABLES = [
  "liquidity_risk",
  "merton_volatility",
  "lrmes",
  "srisk",
  "srisk_c",
  "inflation_losses",
  "csi",
];

function explainCommand(bank, measure, row) {
  // People paste this into a shell, and a ticker comes from a file.
  const id = row.basis ? bank.rssd_id : /^[\w.-]+$/.test(bank.ticker) ? bank.ticker : "TICKER";
  return `bankrisk explain ${id} ${measure.table} --date ${row.date}${row.basis ? ` --basis ${row.basis}` : ""}`;
}

function workings(bank, { measure, lastKnown: row, when }) {
  const inFull = (value) => value.toLocaleString("en-US", { maximumSignificantDigits: 7 }).replace("-", "−");
  const line = ({ name, unit, description }) => {
    const value = row[name] == null ? "missing" : typeof row[name] === "number" ? inFull(row[name]) : row[name];
    const meaning = [element("code", {}, name), small(description.replaceAll("`", ""))];
    return element(
      "tr",
      {},
      element("td", { class: "text" }, meaning),
      element("td", { class: "number" }, value, small(unit === "millions" ? "$ millions" : unit)),
    );
  };
  const result = { name: measure.name, unit: measure.unit, description: `The result, as of ${when(row.date)}` };
  const parts = { debt: row.debt_effect, "market cap": row.equity_effect, LRMES: row.risk_effect };
  const move = () =>
    Object.entries(parts)
      .map(([cause, effect]) => `${money(effect)} from ${cause}`)
      .join(", ");
  return [
    element("table", {}, element("tbody", {}, [...measure.inputs, result].map(line))),
    measure.name === "srisk" &&
      row.srisk_change != null &&
      element("p", { class: "note" }, `It moved by ${money(row.srisk_change)} since ${row.previous_date}: ${move()}.`),
    EXPLAINED_TABLES.includes(measure.table) && [
      element("p", { class: "note" }, "To trace it to its source files:"),
      element("pre", {}, explainCommand(bank, measure, row)),
    ],
  ];
}
