"""The SEC's files as tables, and the links from tickers to filers."""

import pandas as pd
from duckdb import DuckDBPyRelation

from bankrisk_dagster.engine.build.reading import read_part
from bankrisk_dagster.engine.build.steps import Run, step
from bankrisk_dagster.ingest.datasets import firm_links
from bankrisk_dagster.ingest.datasets import sec_reports as reports
from bankrisk_dagster.ingest.datasets.crsp_links import with_linked_firms
from bankrisk_dagster.ingest.datasets.listings import common_stocks
from bankrisk_dagster.ingest.datasets.sec import SEC, combined_facts, combined_filers, combined_tickers
from bankrisk_dagster.ingest.parse_cache import gather
from bankrisk_dagster.settings.inputs import InputSettings


@step("sec_tickers", "sec_filers", "sec_facts", reads=["sec"])
def load_sec(inputs: InputSettings, run: Run) -> dict[str, pd.DataFrame]:
    files = read_part("sec", SEC, inputs, run)
    return {
        "sec_tickers": combined_tickers(gather(files, "sec_tickers"), gather(files, "filers_tickers")),
        "sec_filers": combined_filers(gather(files, "sec_filers")),
        "sec_facts": combined_facts(gather(files, "sec_facts"), gather(files, "filing_facts")),
    }


@step()
def sec_reports(sec_facts: pd.DataFrame, sec_tickers: pd.DataFrame, run: Run) -> pd.DataFrame:
    rows = reports.sec_reports(sec_facts)
    tickers = common_stocks(sec_tickers).set_index("cik")["ticker"]
    for cik, own in rows.groupby("cik") if len(rows) else []:
        subject, source = tickers.get(cik, f"CIK {cik}"), own["source_file"].iloc[-1]
        for report in own.dropna(subset="note").itertuples():
            is_fault = (
                "multiplied" in report.note
                or "cover's share count" in report.note
                or ("refused" in report.note and "it is zero" not in report.note)
            )
            message = f"{report.form} of {report.filed} ({report.accession}): {report.note}"
            run.issue("warning" if is_fault else "info", subject, message, source)
        if own["shares"].isna().all():
            cause = "the SEC's company facts give no count of all its common shares, as when it has two classes"
            run.issue(
                "info", subject, f"{cause}. `bankrisk fetch --only sec` then gets its latest filing, which does", source
            )
    return rows


@step(after=["holding_companies", "holders", "balance_sheets", "sec_reports"])
def listed_firms(
    firms: pd.DataFrame,
    crsp_links: pd.DataFrame,
    crsp_companies: pd.DataFrame,
    sec_tickers: pd.DataFrame,
    sec_filers: pd.DataFrame,
    run: Run,
) -> pd.DataFrame:
    if len(crsp_links) and not crsp_companies["permco"].isin(crsp_links["permco"]).any():
        message = "links no firm, since no price file has any of its PERMCOs. Add that column to the CRSP extract"
        run.issue("warning", "PERMCO", message, crsp_links["source_file"].iloc[0])
    connection = run.warehouse.connection
    # Without the SEC's files there is nothing to match, and thousands of filers need not be read.
    wanted = f"WHERE {not sec_tickers.empty}"
    institutions = connection.sql(f"""
        FROM (
            SELECT rssd_id, name, tax_id, state, last_seen, files_y9c FROM holding_companies
            UNION ALL
            SELECT group_rssd_id, group_name, NULL, NULL, max(report_date), false FROM holders GROUP BY 1, 2
            UNION ALL
            SELECT rssd_id, name, NULL, NULL, max(report_date), true FROM balance_sheets
            WHERE basis = 'y9c' GROUP BY 1, 2
        ) {wanted} ORDER BY ALL""").df()
    sec_sizes = connection.sql("SELECT cik, report_date, total_assets FROM sec_reports ORDER BY filed, accession")
    filed_sizes = connection.sql(f"""
        SELECT rssd_id, report_date, arg_max(total_assets, basis) FROM balance_sheets
        {wanted} AND basis <> 'call_bank' AND report_date IN (SELECT report_date FROM sec_reports) GROUP BY ALL""")
    evidence = firm_links.Evidence(sec_tickers, sec_filers, institutions, _sizes(sec_sizes), _sizes(filed_sizes))
    rows = firm_links.listed_firms(with_linked_firms(firms, crsp_links, crsp_companies), evidence)
    for firm in rows[rows["method"] == "name"].itertuples():
        message = f"linked to RSSD {firm.rssd_id} by its name, as no tax id matches. A row in firms.csv overrides that"
        run.issue("info", firm.ticker, message)
    for ticker in rows["ticker"][rows["method"].isna() & (rows["sector"] == "bank")]:
        run.issue("info", ticker, "no RSSD id was found, so it has no SRISK^C. Give its rssd_id in firms.csv")
    return rows


def _sizes(rows: DuckDBPyRelation) -> firm_links.Sizes:
    sizes: firm_links.Sizes = {}
    for filer, day, total_assets in rows.fetchall():
        sizes.setdefault(filer, {}).update({day: total_assets} if total_assets else {})
    return sizes
