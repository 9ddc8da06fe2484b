"""The prices, balance sheets and fitted parameters behind LRMES and Merton volatility."""

from bankrisk_dagster.engine.publish.results import Results
from bankrisk_dagster.measures.filings.cells import Filing
from bankrisk_dagster.present.figures import Figure, Row, stored

_GARCH = ("omega", "alpha", "gamma", "beta", "log_likelihood")


def same_day(results: Results, table: str, row: Row) -> Row:
    return results.rows(f"FROM {table} WHERE ticker = ? AND date = ?", row["ticker"], row["date"])[0]


def _latest_file(results: Results, table: str, ticker: str, day: object) -> str:
    sql = f"SELECT source_file, date FROM {table} WHERE ticker = ? AND date <= ? ORDER BY date DESC LIMIT 1"
    return next((f"{row['source_file']}, {row['date']}" for row in results.rows(sql, ticker, day)), "no file")


def _returns(results: Results, table: str, row: Row) -> Figure:
    origin = _latest_file(results, "prices", row["ticker"], row["price_date"])
    return stored(table, row, "observations", note=f"{row['return_basis'] or 'no'} returns ending at {origin}")


def market_cap(results: Results, inputs: Row) -> Figure:
    table, ticker = "market_inputs", inputs["ticker"]
    if inputs["market_cap_source"] is None:
        return stored(table, inputs, "market_cap", note=_why_missing(inputs, "no market cap"))
    if inputs["market_cap_source"] == "given":
        return stored(table, inputs, "market_cap", note=_given_cap(results, ticker, inputs["date"]))
    is_sec = inputs["market_cap_source"] == "sec_shares"
    counted = _sec_shares(results, inputs) if is_sec else _y9c_shares(results, inputs)
    price = stored(table, inputs, "price", note=_latest_file(results, "prices", ticker, inputs["price_date"]))
    return stored(table, inputs, "market_cap", *counted, price, note="the product of these")


def _given_cap(results: Results, ticker: str, day: object) -> str:
    """The day's own figure, else that of the weekend on which the month ends, else the latest."""
    sql = """
        SELECT source_file, date FROM given_market_caps
        WHERE ticker = $1 AND (date <= $2 OR date = last_day($2) AND date - $2 <= 4)
        ORDER BY date = $2 DESC, date DESC"""
    given = results.rows(sql + " LIMIT 1", ticker, day)[0]
    scale = _scale(results, ticker, given["source_file"], "market_cap")
    return f"{given['source_file']}, {given['date']}" + (f", times {scale:g} for its unit" if scale != 1 else "")


def _scale(results: Results, ticker: str, source_file: str, figure: str) -> float:
    sql = "SELECT scale FROM given_units WHERE ticker = ? AND source_file = ? AND figure = ?"
    return next((row["scale"] for row in results.rows(sql, ticker, source_file, figure)), 1.0)


def _why_missing(inputs: Row, status: str) -> str:
    return (inputs["status"] == status and inputs["status_detail"]) or ""


def _sec_report(results: Results, inputs: Row, accession: str) -> tuple[Row, str]:
    """A 10-K or 10-Q, and the words that cite it."""
    (report,) = results.rows("FROM sec_reports WHERE cik = ? AND accession = ?", inputs["cik"], inputs[accession])
    citation = "{form} of CIK {cik}, filed {filed}, accession {accession}, {source_file}".format_map(report)
    return report, "; ".join(filter(None, [citation, report["note"]]))


def _sec_shares(results: Results, inputs: Row) -> list[Figure]:
    report, citation = _sec_report(results, inputs, "shares_accession")
    sql = "SELECT filed, note FROM sec_share_counts WHERE ticker = ? AND filed >= ? AND note LIKE '%split%' ORDER BY 1"
    splits = "; ".join(
        "{filed}: {note}".format_map(row) for row in results.rows(sql, inputs["ticker"], report["filed"])
    )
    origin = f"{report['shares_tag']} as of {report['shares_date']} in the {citation}"
    return [
        stored("market_inputs", inputs, "filed_shares", note=origin),
        stored("market_inputs", inputs, "split_factor", note=splits),
    ]


def _y9c_shares(results: Results, inputs: Row) -> list[Figure]:
    table, ticker = "market_inputs", inputs["ticker"]
    filing = Filing(results, "y9c", inputs["rssd_id"], inputs["shares_date"])
    sql = "SELECT report_date, note FROM share_counts WHERE ticker = ? AND report_date >= ? AND note IS NOT NULL"
    notes = results.rows(sql + " ORDER BY 1", ticker, inputs["shares_date"])
    repairs = [
        note["note"] for note in notes if note["report_date"] == inputs["shares_date"] and "unit" in note["note"]
    ]
    splits = "; ".join(f"{note['report_date']}: {note['note']}" for note in notes if "split" in note["note"])
    return [
        stored(table, inputs, "filed_shares", *filing.terms("common_shares"), note="; ".join([str(filing), *repairs])),
        stored(table, inputs, "split_factor", note=splits),
    ]


def debt(results: Results, inputs: Row) -> Figure:
    if inputs["debt_source"] is None:
        return stored("market_inputs", inputs, "debt", note=_why_missing(inputs, "no current balance sheet"))
    if inputs["debt_source"] == "sec":
        citation = _sec_report(results, inputs, "debt_accession")[1]
        return stored("market_inputs", inputs, "debt", note=f"liabilities of {inputs['debt_date']} in the {citation}")
    if inputs["debt_source"] != "plain":
        filing = Filing(results, inputs["debt_source"], inputs["rssd_id"], inputs["debt_date"])
        return stored("market_inputs", inputs, "debt", *filing.terms("total_liabilities"), note=str(filing))
    sql = "FROM given_balance_sheets WHERE ticker = ? AND report_date = ?"
    (sheet,) = results.rows(sql, inputs["ticker"], inputs["debt_date"])
    weights = (
        {"total_assets": 1.0, "equity": -1.0} if sheet["total_liabilities"] is None else {"total_liabilities": 1.0}
    )
    if sheet["separate_accounts"]:
        weights["separate_accounts"] = -results.settings["filings"]["separate_accounts_excluded"]
    scale = _scale(results, inputs["ticker"], sheet["source_file"], "balance_sheet")
    parts = [
        Figure(name, sheet[name] * scale, "millions", sheet["source_file"], weight=weight)
        for name, weight in weights.items()
    ]
    return stored("market_inputs", inputs, "debt", *parts, note=f"plain balance sheet of {inputs['debt_date']}")


def merton_volatility(results: Results, row: Row) -> list[Figure]:
    table, inputs = "merton_volatility", same_day(results, "market_inputs", row)
    sql = "FROM rates WHERE instrument = 'treasury' AND date = ? ORDER BY abs(maturity - ?)"
    quotes = [
        Figure(
            "treasury_yield",
            quote["rate"],
            note=f"{quote['maturity']:g}-year, {quote['source_file']}, {row['rate_date']}",
        )
        for quote in results.rows(sql + " LIMIT 1", row["rate_date"], results.settings["merton"]["rate_maturity_years"])
    ]
    rate_use = "it discounts the debt" if results.settings["merton"]["discount_debt"] else "not used"
    parts = [
        market_cap(results, inputs),
        debt(results, inputs),
        stored(table, row, "rate", *quotes, note=f"continuously compounded; {rate_use}"),
        _returns(results, table, row),
        *(
            stored(table, row, name)
            for name in ("equity_volatility", "stale_share", "thin_trading_corrected", "iterations")
        ),
    ]
    return [
        stored(table, row, "asset_volatility", *parts),
        stored(table, row, "asset_value"),
        stored(table, row, "distance_to_default", stored(table, row, "asset_drift")),
        stored(table, row, "default_probability", note="the model's probability, not calibrated to failures"),
    ]


def lrmes(results: Results, row: Row) -> list[Figure]:
    def of(column: str, *parts: Figure | str, note: str = "") -> Figure:
        figures = [stored("lrmes", row, part) if isinstance(part, str) else part for part in parts]
        return stored("lrmes", row, column, *figures, note=note)

    index = of("market_index", note=_latest_file(results, "prices", row["market_index"], row["date"]))
    beta = of(
        "beta",
        of("correlation", "shared_observations", "dcc_a", "dcc_b", "dcc_log_likelihood"),
        of("firm_volatility", _returns(results, "lrmes", row), "stale_share", *(f"firm_{name}" for name in _GARCH)),
        of("market_volatility", index, *(f"market_{name}" for name in _GARCH)),
        "converged",
    )
    return [
        of("lrmes_beta", beta),
        of("lrmes_simulated", "lrmes_simulated_se", "crisis_paths", "crisis_probability", "share_capped"),
        of("lrmes_mes", "mes"),
    ]
