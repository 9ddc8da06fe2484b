// The studies: what each measure predicts.

const SIGNIFICANT = 0.05;
const NORMAL_95 = 1.96;
const FLAG_NAMES = {
  any: "Any flag",
  capital: "Thin Tier 1 capital",
  credit: "Red distressed CSI",
  securities: "Unrealized securities losses",
  liquidity: "Liquidity risk",
  uninsured: "Uninsured deposits",
  inflation: "Inflation loss",
  srisk: "SRISK above zero",
  default: "Short distance to default",
};

const spaced = (name) => name.replaceAll("_", " ").replace(/\b(srisk|lrmes|csi)\b/g, (word) => word.toUpperCase());
const pValue = (p) => (p < 0.001 ? "< 0.001" : fixed(p, 3));
const evidence = (row) => `p ${row.p_value == null ? "unknown" : pValue(row.p_value)}, ${counted(row.n_obs, "bank")}`;
const isSignificant = (row) => row.p_value != null && row.p_value < SIGNIFICANT;
const stressed = (row, text) => (isSignificant(row) ? element("strong", {}, text) : text);

// A figure with a menu, which shows one group of its rows at a time. `start(node)` gives the function that draws them.
function showGrouped(id, rows, { label, groupOf, first = () => false, asOf, start }) {
  const select = element("select", {});
  const groups = indexBy(rows, groupOf);
  const draw = rows.length && start(byId(id).querySelector(".body"));
  const show = () => showFigure(id, groups(select.value), asOf, () => draw(groups(select.value)));
  if (rows.length) {
    setOptions(
      select,
      [...new Set(rows.map(groupOf))].map((name) => [name, name]),
    );
    select.value = groupOf(rows.find(first) ?? rows[0]);
    select.addEventListener("change", show);
    byId(id)
      .querySelector(".body")
      .before(element("div", { class: "controls" }, element("label", {}, label, select)));
  }
  show();
}

const tableOf = (columns) => (node) => {
  const table = sortableTable(node);
  return (rows) => table(columns, rows);
};

function showFlagTests() {
  const banks = (label, name) => numberColumn(label, name, fixed, { unit: "count" });
  showGrouped("flag-tests", frames.flag_tests, {
    label: "Episode and outcome",
    groupOf: (row) => capitalized(spaced(`${row.episode}: ${row.outcome}`)),
    asOf: (row) => (row.outcome === "stock_return" ? `${row.start_date} to ${row.end_date}` : `from ${row.start_date}`),
    start: tableOf([
      textColumn("Flag", "flag", { format: (flag) => FLAG_NAMES[flag] ?? flag, class: "name" }),
      numberColumn("Flagged", "flagged_mean", percent, { reason: () => "no such bank" }),
      numberColumn("Others", "other_mean", percent, { reason: () => "no such bank" }),
      { label: "p-value", lowFirst: true, value: (row) => row.p_value, format: (p, row) => stressed(row, pValue(p)) },
      banks("Flagged banks", "flagged_banks"),
      banks("Other banks", "other_banks"),
    ]),
  });
}

function estimateDots(rows, labelOf, valueOf, { color = COLORS.main, hover, ...rest }) {
  return {
    mode: "markers",
    x: rows.map(valueOf),
    y: rows.map((row) => literal(labelOf(row))),
    marker: { color, size: 8, symbol: rows.map((row) => (isSignificant(row) ? "circle" : "circle-open")) },
    hovertext: rows.map(hover),
    hoverinfo: "text",
    ...rest,
  };
}

function drawEstimates(node, traces, names, xaxis) {
  const labels = names.map(literal);
  node.style.height = `${Math.max(200, 21 * labels.length + 70)}px`;
  drawChart(node, traces, {
    showlegend: traces.length > 1,
    xaxis: { type: "linear", showgrid: true, rangemode: "tozero", ...xaxis },
    yaxis: { type: "category", categoryorder: "array", categoryarray: labels, autorange: "reversed", dtick: 1 },
  });
}

function drawReturnSlopes(node) {
  const rows = frames.return_slopes;
  const hover = (row) =>
    tooltip(`${row.start_date} to ${row.end_date}`, `Slope ${fixed(row.coefficient, 3)}`, evidence(row));
  const error_x = { array: rows.map((row) => NORMAL_95 * row.std_error), color: COLORS.main, thickness: 1, width: 0 };
  drawEstimates(
    node,
    [
      estimateDots(
        rows,
        (row) => spaced(row.study),
        (row) => row.coefficient,
        { hover, error_x },
      ),
    ],
    distinct(rows, "study").map(spaced),
  );
}

function showStressTests() {
  const range = [-1.05, 1.05];
  const hover = (row) =>
    tooltip(`${row.exercise}, from ${row.start_date}`, `Correlation ${fixed(row.rank_correlation, 2)}`, evidence(row));
  const dots = (rows, options) =>
    estimateDots(
      rows,
      (row) => row.exercise,
      (row) => row.rank_correlation,
      { hover, ...options },
    );
  const asOf = (row) => `the last from ${row.start_date}`;
  const known = (rows) => rows.filter((row) => row.rank_correlation != null);
  showGrouped("stress-ranks", known(frames.stress_ranks), {
    label: "Our measure and the supervisor's",
    groupOf: (row) => capitalized(spaced(`${row.market_measure} and ${row.supervisory_measure}`)),
    first: (row) =>
      row.market_measure === "stressed_market_leverage" && row.supervisory_measure === "leverage_ratio_min",
    asOf,
    start: (node) => (rows) => drawEstimates(node, [dots(rows)], distinct(rows, "exercise"), { range }),
  });
  const colors = [COLORS.main, COLORS.second, COLORS.third, COLORS.grey];
  const byPredictor = (rows) =>
    distinct(rows, "predictor")
      .sort((a, b) => b.startsWith("forecast") - a.startsWith("forecast"))
      .map((name, at) =>
        dots(
          rows.filter((row) => row.predictor === name),
          { name: spaced(name), color: colors[at] },
        ),
      );
  showGrouped("stress-forecasts", known(frames.stress_forecasts), {
    label: "What happened",
    groupOf: (row) => capitalized(spaced(row.outcome)),
    asOf,
    start: (node) => (rows) => drawEstimates(node, byPredictor(rows), distinct(rows, "exercise"), { range }),
  });
}

function drawFailures(node) {
  const rows = frames.failures;
  const dots = {
    mode: "markers",
    x: rows.map((row) => row.creditworthiness),
    y: rows.map((row) => row.failures),
    marker: { color: COLORS.main, size: 7, opacity: 0.6 },
    hovertext: rows.map((row) =>
      tooltip(
        `${quarter(row.date)}: ${counted(row.failures, "failure")}`,
        `Bad loans ${percent(row.creditworthiness, 2)}`,
      ),
    ),
    hoverinfo: "text",
  };
  drawChart(node, [dots], {
    showlegend: false,
    xaxis: { type: "linear", ...PERCENT_AXIS, title: { text: "Bad loans, % of all banks' loans" } },
  });
}

function drawBacktest(node) {
  const line = (column, name, options) => {
    const hover = (row) => tooltip(`${quarter(row.date)}: ${money(row[column])}`, name, counted(row.banks, "bank"));
    return lineTrace(frames.securities_backtest, (row) => row[column] / 1000, {
      name,
      step: QUARTER_STEP,
      hover,
      ...options,
    });
  };
  drawChart(node, [
    line("modelled", "Modelled", { color: COLORS.main }),
    line("reported_since_opening", "Reported since the start", { color: COLORS.second, dash: "dash" }),
    line("reported", "Reported", { color: COLORS.grey, dash: "dot", width: 1 }),
  ]);
}

function drawInflationBySize(node) {
  const styles = {
    large: { color: COLORS.main },
    medium: { color: COLORS.second, dash: "dash" },
    small: { color: COLORS.third, dash: "dot" },
  };
  const hover = (row) =>
    tooltip(
      `${quarter(row.date)}: ${percent(row.delta_v_to_tier1)}`,
      counted(row.valued_count, `${row.segment} holder`),
    );
  const ofSize = indexBy(frames.inflation_by_size, (row) => row.segment);
  const traces = Object.entries(styles).map(([size, style]) =>
    lineTrace(ofSize(size), (row) => row.delta_v_to_tier1, {
      name: capitalized(size),
      step: QUARTER_STEP,
      hover,
      ...style,
    }),
  );
  drawChart(node, traces, { yaxis: { ...PERCENT_AXIS, rangemode: "tozero" } });
}

function showRegressions() {
  showGrouped("regressions", frames.regressions, {
    label: "Study and model",
    groupOf: (row) => capitalized(spaced(`${row.study}: ${row.model}`)),
    first: (row) => row.study === "covid_crash" && row.model === "baseline",
    asOf: (row) =>
      present([
        `of ${spaced(row.outcome)} on ${counted(row.n_obs, "observation")}`,
        row.r_squared != null && `R² ${fixed(row.r_squared, 3)}`,
        `${row.errors} errors`,
        row.missing_controls && `left out: ${spaced(row.missing_controls)}`,
      ]).join(" · "),
    start: tableOf([
      textColumn("Term", "term", { format: spaced, class: "name" }),
      { label: "Coefficient", value: (row) => row.coefficient, format: (value, row) => stressed(row, fixed(value, 3)) },
      numberColumn("Standard error", "std_error", (value) => fixed(value, 3)),
      numberColumn("p-value", "p_value", pValue, { lowFirst: true }),
    ]),
  });
}

function startStudies() {
  showFlagTests();
  showFigure(
    "return-slopes",
    frames.return_slopes,
    () => `windows to ${distinct(frames.return_slopes, "end_date").sort().at(-1)}`,
    drawReturnSlopes,
  );
  showFigure("failures", frames.failures, toQuarter, drawFailures);
  showFigure("backtest", frames.securities_backtest, toQuarter, drawBacktest);
  showFigure("inflation-by-size", frames.inflation_by_size, toQuarter, drawInflationBySize);
  showStressTests();
  showRegressions();
}
