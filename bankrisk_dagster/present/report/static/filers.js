// Every filer's latest figures.

function filerColumns(basis) {
  const measured = (name, unit, label) => {
    const measure = measures.find((other) => other.name === name);
    return {
      label: label ?? measure.label,
      unit,
      lowFirst: measure.worse === "low",
      value: (row) => row[name],
      format: (value, row) => [inUnit(value, measure.unit), cautionTag(cautionIn(row, measure))],
      reason: (row) => reasonIn(row, measure),
    };
  };
  const zone = (label, name) => ({
    label,
    lowFirst: true,
    value: (row) => (row[name] ? ["red", "orange", "green"].indexOf(row[name]) : null),
    format: (_, row) => zoneBadge(row[name]),
  });
  return present([
    bankColumn("Bank", (row) => findBank(row.rssd_id)),
    numberColumn("Assets", "total_assets", millions, { unit: "$m" }),
    {
      label: "Flags",
      value: (row) => row.flags_raised,
      format: (count, row) => (count ? element("span", { class: "flagged", title: row.flags }, `▲ ${count}`) : "none"),
    },
    measured("liquidity_risk", "of assets"),
    measured("unrealized_gain_to_tier1", "of Tier 1", "Unrealized gain"),
    basis !== "y9c" && measured("delta_v_to_tier1", "of Tier 1"),
    measured("csi", "ratio"),
    zone("Zone", "zone"),
    zone("Distressed zone", "distressed_zone"),
    textColumn("As of", "date", { format: quarter, class: "unbroken" }),
  ]);
}

function startFilers() {
  const [basisBox, searchBox] = [byId("filers-basis"), byId("filers-search")];
  const latest = indexBy(
    frames.filings.filter((row) => row === filingsOf(`${row.rssd_id} ${row.basis}`).at(-1)),
    (row) => row.basis,
  );
  const table = sortableTable(document.querySelector("#filers-table .body"), { label: "Assets", descending: true });

  function show() {
    const rows = latest(basisBox.value);
    const last = lastDate(rows);
    const matches = matcher(searchBox.value);
    const wanted = (row) =>
      searchBox.value.trim() ? matches(searchText(findBank(row.rssd_id))) : daysBetween(row.date, last) < 365;
    showFigure(
      "filers-table",
      rows,
      () => `to ${quarter(last)}`,
      () => table(filerColumns(basisBox.value), rows.filter(wanted)),
    );
  }

  setOptions(
    basisBox,
    Object.entries(BASES).filter(([basis]) => latest(basis).length),
  );
  basisBox.closest(".controls").hidden = frames.filings.length === 0;
  basisBox.addEventListener("change", show);
  searchBox.addEventListener("input", show);
  show();
}
