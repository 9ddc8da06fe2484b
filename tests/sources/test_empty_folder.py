"""From an empty folder to current results, against a local server that replays real files while NIC and FRED fail."""

import gzip
import json

import duckdb
import pandas as pd

from bankrisk_dagster.cli import main

LAST_DAY = "2024-03-08"


def replay(server, yahoo, folder):
    server.call = {
        "20230930": (folder / "more/call/FFIEC CDR Call Bulk All Schedules 09302023.zip").read_bytes(),
        "20231231": (folder / "more/call/FFIEC CDR Call Bulk All Schedules 12312023.zip").read_bytes(),
    }
    server.files["/chicago_fed/bhcf2103.csv"] = (folder / "us/y9c/bhcf2103.txt").read_bytes()
    institutions = pd.read_csv(folder / "us/structure/institutions.csv.gz", dtype=str).drop_duplicates("CERT")
    fields = ["CERT", "FED_RSSD", "NAME", "RSSDHCR", "NAMEHCR", "RUNDATE", "ACTIVE"]
    server.tables["institutions"] = institutions[fields].fillna("").to_dict("records")

    for file in (folder / "more/sec").iterdir():
        place = "/sec/files/" if file.name.startswith("company") else "/sec_data/api/xbrl/companyfacts/"
        server.files[place + file.stem] = gzip.decompress(file.read_bytes())
    # The validation data has only JPMorgan's submissions, so the others are made from the real table of tax ids.
    for filer in pd.read_csv(folder / "formats/sec/listed_filer_metadata.csv.gz", dtype=str).fillna("").itertuples():
        reply = {"cik": filer.cik, "name": filer.name, "ein": filer.ein, "sic": filer.sic, "tickers": []}
        server.files[f"/sec_data/submissions/CIK{filer.cik}.json"] = json.dumps(reply).encode()
    real = (folder / "formats/sec/submissions_CIK0000019617.json.gz").read_bytes()
    server.files["/sec_data/submissions/CIK0000019617.json"] = gzip.decompress(real)

    def history(name, **options):
        prices = pd.read_csv(next((folder / "us/prices").glob(f"{name}.*")), index_col=0, parse_dates=True, **options)
        prices = prices.assign(**{"Adj Close": prices.get("Adj Close", prices["Close"])})
        return prices.reindex(columns=yahoo.invent().columns, fill_value=0.0).tz_localize("America/New_York")

    # It has no prices for a small SEC filer, so two of them borrow a peer's.
    yahoo.histories = {"JPM": history("JPM"), "FSBC": history("HAFC"), "MCBS": history("CPF")}
    yahoo.histories["^GSPC"] = history("sp500", skiprows=[1, 2])


def test_fetch_and_run_end_with_measures_on_the_last_day(
    server, yahoo, clock, data, local_settings, validation_data, tmp_path, capsys, without_charts
):
    replay(server, yahoo, validation_data)
    server.spoil("/nic/", status=403)
    server.spoil("/fred/", stall=True)
    clock.now = f"{LAST_DAY} 18:00"
    fetch = local_settings | {"since": "2021Q1", "fdic_since": "2023Q4", "price_history_years": 1}
    config = tmp_path / "settings.toml"
    lines = [f"fetch.{name} = {json.dumps(value)}" for name, value in fetch.items()]
    config.write_text("\n".join([*lines, "market.start = 2024-01-01"]))
    options = ["--data", str(data), "--out", str(tmp_path / "out"), "--config", str(config)]

    assert main(["fetch", *options]) == 1
    assert "BHCF20231231.ZIP" in capsys.readouterr().err
    # Nothing waits for a service that is down: NIC is asked once for each part, FRED never, and no request is retried.
    assert (len(server.asked("/nic/")), server.asked("/fred/"), max(clock.waits)) == (2, [], 3.5)
    assert len({ticker for ticker, _ in yahoo.calls}) > 150

    assert main(["run", *options]) == 0
    summary = capsys.readouterr().out
    assert "Y-9C files end on 2021-03-31" in summary and "SRISK ends" not in summary
    assert f"million on {LAST_DAY}; from Call Reports for 2 of the firms" in summary
    with duckdb.connect(tmp_path / "out" / "bankrisk.duckdb", read_only=True) as results:
        rows = (
            results.sql(f"""
            SELECT ticker, debt_source, market_cap_source, inputs.market_cap, srisk, srisk_c, srisk_c.basis,
                asset_volatility, csi
            FROM market_inputs AS inputs JOIN srisk_c USING (ticker, date) JOIN merton_volatility USING (ticker, date)
            JOIN csi ON csi.basis = 'call_group' AND csi.rssd_id = inputs.rssd_id AND csi.report_date = '2023-12-31'
            WHERE date = '{LAST_DAY}' AND scenario = 'high' ORDER BY ticker""")
            .df()
            .set_index("ticker")
        )
        # No match is sure enough for Five Star, so it has no filings. The SEC's figures still give it an SRISK.
        unlinked = f"SELECT ticker FROM srisk_c WHERE date = '{LAST_DAY}' AND rssd_id IS NULL AND srisk IS NOT NULL"
        assert set(results.sql(unlinked).df().ticker) == {"FSBC"}
    assert rows.index.tolist() == ["JPM", "MCBS"] and rows.notna().all(axis=None)
    assert {*rows.debt_source, *rows.market_cap_source, *rows.basis} == {"sec", "sec_shares", "call_group"}
    # The cover of JPMorgan's 10-K for 2023 gives 2,880 million shares, and the stock closed at $188.22.
    assert abs(rows.market_cap["JPM"] / (2880 * 188.22) - 1) < 0.001

    assert main(["explain", "JPM", "srisk", *options]) == 0
    explanation = capsys.readouterr().out
    assert "accession 0000019617-23-000524" in explanation and "accession 0000019617-24-000225" in explanation
