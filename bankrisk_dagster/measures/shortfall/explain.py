"""The inputs of SRISK and SRISK^C."""

from bankrisk_dagster.engine.publish.results import Results
from bankrisk_dagster.measures.filings.cells import Filing
from bankrisk_dagster.measures.liquidity.explain import liquidity_risk
from bankrisk_dagster.measures.market.explain import debt, lrmes, market_cap, same_day
from bankrisk_dagster.present.figures import Figure, Row, stored


def srisk(results: Results, row: Row) -> list[Figure]:
    inputs = same_day(results, "market_inputs", row)
    estimates = lrmes(results, same_day(results, "lrmes", row))
    chosen = [figure for figure in estimates if figure.name == f"lrmes_{row['lrmes_method']}"]
    parts = [stored("srisk", row, "k"), debt(results, inputs), market_cap(results, inputs)]
    return [stored("srisk", row, "srisk", *parts, stored("srisk", row, "lrmes", *chosen))]


def srisk_c(results: Results, row: Row) -> list[Figure]:
    table, key = "srisk_c", (row["basis"], row["rssd_id"], row["report_date"])
    scenarios = [
        stored(
            table,
            case,
            "srisk_c",
            stored(table, case, "drawdown_addon", stored(table, case, "drawdown_rate")),
            stored(table, case, "repricing_addon", stored(table, case, "gamma")),
            note=f"{case['scenario']} scenario",
        )
        for case in results.rows(
            "FROM srisk_c WHERE ticker = ? AND date = ? ORDER BY scenario DESC", row["ticker"], row["date"]
        )
    ]
    exposures = []
    for liquidity in results.rows("FROM liquidity_risk WHERE basis = ? AND rssd_id = ? AND report_date = ?", *key):
        filing = Filing(results, *key)
        exposures.append(
            stored(table, row, "unused_ci_commitments", *filing.terms("unused_ci_commitments"), note=str(filing))
        )
        exposures += liquidity_risk(results, liquidity)
    return [*scenarios, *srisk(results, same_day(results, "srisk", row)), *exposures]
