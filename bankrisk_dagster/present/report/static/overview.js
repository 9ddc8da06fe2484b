// The system as a whole.

const toQuarter = (row) => `to ${quarter(row.date)}`;
const byDate = (rows) => rows.toSorted((a, b) => a.date.localeCompare(b.date));
const hasAddons = (row) => row.srisk_c_high != null && 2 * row.firms_with_addons >= row.firms;
const filerRows = (measure) => byDate(frames.filer_summary.filter((row) => row[`${measure}_count`]));
const filerNoun = (row) => (row.basis === "y9c" ? "holding companies" : "banking groups");

function headline(title, row, describe) {
  const [value, detail, date] = row ? describe(row) : [missing("no data"), "See Data issues for the input it needs."];
  const asOf = date && small(`As of ${date}`, isOld(row.date) && olderTag(), cautionTag(row.caution));
  const parts = [element("h2", {}, title), element("strong", {}, value), element("p", {}, detail), asOf];
  return element("div", { class: "panel" }, parts);
}

function showHeadlines() {
  fill(
    byId("headlines"),
    headline("SRISK", frames.srisk_system.at(-1), (row) => [
      money(row.srisk),
      `${row.firms_short} of ${counted(row.firms, "listed firm")} short of capital in a crash`,
      row.date,
    ]),
    headline(
      "SRISK^C",
      frames.srisk_system.findLast((row) => row.srisk_c_low != null && row.srisk_c_high != null),
      (row) => [
        money(row.srisk_c_high),
        `with credit lines drawn; ${money(row.srisk_c_low)} in the low scenario`,
        row.date,
      ],
    ),
    headline(
      "CSI",
      frames.csi_system.findLast((row) => row.zone),
      (row) => [
        [fixed(row.csi, 1), " ", zoneBadge(row.zone)],
        `times that capital covers bad loans, over ${counted(row.banks, "bank")}`,
        quarter(row.date),
      ],
    ),
    headline("Liquidity risk", filerRows("liquidity_risk").at(-1), (row) => [
      percent(row.liquidity_risk_p50),
      `of assets, the median of ${fixed(row.liquidity_risk_count)} ${filerNoun(row)}`,
      quarter(row.date),
    ]),
    headline("Inflation ΔV", frames.inflation_by_class.at(-1), (row) => [
      percent(row.total),
      `of Tier 1 capital, over ${counted(row.groups, "banking group")}`,
      quarter(row.date),
    ]),
  );
}

function drawSystemSrisk(node, rows) {
  const hover = (row) =>
    tooltip(
      row.date,
      `SRISK ${money(row.srisk)}`,
      hasAddons(row) && row.srisk_c_low != null && `SRISK^C ${money(row.srisk_c_low)} to ${money(row.srisk_c_high)}`,
      `${row.firms_short} of ${counted(row.firms, "firm")} short`,
      row.srisk_same_firms_change != null && `Change over the same firms: ${money(row.srisk_same_firms_change)}`,
      row.firms_joined + row.firms_dropped > 0 &&
        `Coverage: ${row.firms_joined} joined, ${row.firms_dropped} dropped out`,
      cautionLines(row.caution),
    );
  const line = (valueOf, options) => lineTrace(rows, valueOf, { step: MARKET_STEP, hover, ...options });
  const contingent = (name) => (row) => (hasAddons(row) && row[name] != null ? row[name] / 1000 : null);
  const rule = {
    type: "line",
    yref: "paper",
    y0: 0,
    y1: 1,
    layer: "below",
    line: { color: "#9aa4af", width: 1, dash: "dot" },
  };
  const traces = [
    line((row) => row.srisk / 1000, { name: "SRISK", color: COLORS.main }),
    line(contingent("srisk_c_low"), { name: "SRISK^C, low", color: COLORS.second, width: 1.3, dash: "dot" }),
    line(contingent("srisk_c_high"), { name: "SRISK^C, high", color: COLORS.second, width: 1.5 }),
    line((row) => row.firms, { name: "Firms covered (below)", color: COLORS.grey, width: 1.3, yaxis: "y2" }),
  ];
  const most = Math.max(...rows.map((row) => row.firms));
  drawChart(node, traces, {
    xaxis: { anchor: "y2" },
    yaxis: { domain: [0.22, 1], rangemode: "tozero" },
    yaxis2: {
      domain: [0, 0.15],
      range: [0, most * 1.15],
      tickvals: [0, most],
      gridcolor: COLORS.grid,
      fixedrange: true,
      zeroline: false,
    },
    shapes: frames.coverage_breaks
      .filter((row) => row.date >= rows[0].date)
      .map((row) => ({ ...rule, x0: shifted(row.date, -15), x1: shifted(row.date, -15) })),
  });
}

function coverageChange(row) {
  const moved = (count, verb, largest) => count > 0 && `${counted(count, "firm")} ${verb} (largest: ${largest})`;
  const moves = [
    moved(row.firms_joined, "joined", row.largest_joined),
    moved(row.firms_dropped, "dropped out", row.largest_dropped),
  ];
  return element("li", {}, `${row.date}: ${present(moves).join("; ")}, which makes ${row.firms}.`);
}

function showSystemSrisk() {
  const [all, yearsBox] = [frames.srisk_system, byId("system-years")];
  const recent = () => all.filter((row) => daysBetween(row.date, all.at(-1).date) <= yearsBox.value * 366);
  const show = () =>
    showFigure(
      "system-srisk",
      all,
      (row) => `to ${row.date}`,
      (node) => drawSystemSrisk(node, recent()),
    );
  const changes = frames.coverage_breaks;
  fill(document.querySelector("#coverage ul"), changes.map(coverageChange));
  byId("coverage").hidden = changes.length === 0;
  yearsBox.addEventListener("change", show);
  show();
}

function drawLargestSrisk(node, rows) {
  const bar = (row) =>
    element(
      "li",
      {},
      element("span", { class: "leader" }, bankLink(findBank(row.ticker)), cautionTag(row.srisk_caution)),
      element("span", {}, element("i", { style: `width: ${(100 * row.srisk) / rows[0].srisk}%` })),
      fixed(row.srisk / 1000, rows[0].srisk < 10_000 ? 3 : 1),
    );
  node.classList.remove("chart");
  fill(node, element("ol", { class: "leaders" }, rows.map(bar)));
}

function drawSystemCsi(node, rows) {
  const hover = (row) =>
    tooltip(
      `${quarter(row.date)}: CSI ${fixed(row.csi, 2)}, ${zoneText(row.zone)}`,
      `Equity over assets ${percent(row.leverage)}`,
      `Bad loans over loans ${percent(row.creditworthiness, 2)}`,
      row.conditions == null
        ? "No market data"
        : `Asset volatility ${percent(row.conditions)}, from ${counted(row.listed_firms, "listed bank")}`,
      cautionLines(row.caution),
    );
  const marks = Object.entries(ZONES).map(([zone, { word, symbol, color }]) => {
    const inZone = rows.filter((row) => row.zone === zone);
    return {
      name: word,
      mode: "markers",
      x: inZone.map((row) => row.date),
      y: inZone.map((row) => row.csi),
      marker: {
        color,
        size: zone === "green" ? 5 : 8,
        symbol: inZone.map((row) => symbol + (row.conditions_source === "none" ? "-open" : "")),
      },
      hovertext: inZone.map(hover),
      hoverinfo: "text",
    };
  });
  const line = lineTrace(rows, (row) => row.csi, { step: QUARTER_STEP, color: COLORS.grey, width: 1, hover });
  drawChart(node, [line, ...marks], { ...csiLayout(rows.map((row) => row.csi)), showlegend: false });
}

function showFilerSpread(id, measure) {
  const all = filerRows(measure);
  const part = (name) => (row) => row[`${measure}_${name}`];
  const hover = (row) =>
    tooltip(
      `${quarter(row.date)}: median ${percent(part("p50")(row))}`,
      `Middle half ${percent(part("p25")(row))} to ${percent(part("p75")(row))}`,
      `${fixed(part("count")(row))} ${filerNoun(row)}`,
    );
  const traces = Object.entries({ y9c: COLORS.main, call_group: COLORS.second }).flatMap(([basis, color]) => {
    const rows = all.filter((row) => row.basis === basis);
    const shared = { step: QUARTER_STEP, legendgroup: basis };
    return [
      bandTrace(rows, part("p25"), part("p75"), { ...shared, color: `${color}26`, showlegend: false }),
      lineTrace(rows, part("p50"), {
        ...shared,
        name: BASES[basis],
        color,
        hover,
        dots: true,
        dash: basis === "y9c" ? "solid" : "dot",
      }),
    ];
  });
  showFigure(id, all, toQuarter, (node) => drawChart(node, traces, { yaxis: PERCENT_AXIS }));
}

function drawInflation(node) {
  const rows = frames.inflation_by_class;
  const classes = [
    ["loans", "Other loans", COLORS.main],
    ["mortgages", "Mortgages", COLORS.third],
    ["mortgage_backed", "MBS", COLORS.second],
    ["securities", "Other securities", "#e3bd94"],
    ["liabilities", "Liabilities", "#9aa4af"],
  ];
  const bars = classes.map(([column, name, color]) =>
    quarterBars(rows, (row) => row[column], {
      name,
      color,
      hover: (row) => tooltip(`${quarter(row.date)}: ${name} ${percent(row[column])}`),
    }),
  );
  const hover = (row) =>
    tooltip(`${quarter(row.date)}: net ${percent(row.total)}`, counted(row.groups, "banking group"));
  const net = { ...quarterBars(rows, (row) => row.total, { name: "Net", hover }), type: "scatter", mode: "markers" };
  net.marker = { color: "#fff", size: 5, line: { color: "#1b242e", width: 1.2 } };
  drawChart(node, [...bars, net], { barmode: "relative", yaxis: PERCENT_AXIS });
}

function showZones() {
  const zoned = indexBy(
    frames.filer_summary.filter((row) => row.zoned),
    (row) => row.basis,
  );
  // One kind of filer throughout, the one with the longer history.
  const rows = zoned(zoned("y9c").length > zoned("call_group").length ? "y9c" : "call_group");
  const hover = (row) =>
    tooltip(
      `${quarter(row.date)}: ${row.red} red and ${row.orange} orange`,
      `of ${fixed(row.zoned)} ${filerNoun(row)}`,
    );
  const bars = ["red", "orange"].map((zone) =>
    quarterBars(rows, (row) => row[zone] / row.zoned, {
      name: zoneText(zone),
      color: ZONES[zone].color,
      pattern: zone === "orange" ? "/" : "",
      hover,
    }),
  );
  const none = rows.filter((row) => row.red + row.orange === 0);
  const zeros = {
    ...quarterBars(none, () => 0, { name: "None", hover }),
    type: "scatter",
    mode: "markers",
    cliponaxis: false,
  };
  zeros.marker = { color: ZONES.green.color, size: 5 };
  showFigure(
    "system-zones",
    rows,
    (row) => `${filerNoun(row)} ${toQuarter(row)}`,
    (node) =>
      drawChart(node, [...bars, zeros], { barmode: "stack", yaxis: { ...PERCENT_AXIS, rangemode: "nonnegative" } }),
  );
}

function startOverview() {
  showHeadlines();
  showSystemSrisk();
  const short = marketOn(frames.srisk_system.at(-1)?.date).filter((row) => row.srisk > 0);
  const largest = short.sort((a, b) => b.srisk - a.srisk).slice(0, 10);
  showFigure(
    "largest-srisk",
    largest,
    (row) => `as of ${row.date}`,
    (node) => drawLargestSrisk(node, largest),
  );
  const scored = frames.csi_system.filter((row) => row.csi > 0);
  showFigure("system-csi", scored, toQuarter, (node) => drawSystemCsi(node, scored));
  showFilerSpread("system-liquidity", "liquidity_risk");
  showFilerSpread("system-unrealized", "unrealized_gain_to_tier1");
  showFigure("system-inflation", frames.inflation_by_class, toQuarter, drawInflation);
  showZones();
}
