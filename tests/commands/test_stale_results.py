import re
from datetime import date, timedelta

import pandas as pd
import pytest

from bankrisk_dagster.cli import main
from bankrisk_dagster.engine.publish.writing import publish
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.present.report.page import write_report
from bankrisk_dagster.present.terminal.summary import summary

TODAY = date.today()
LAST_QUARTER = (pd.Period(TODAY - timedelta(days=60), "Q") - 1).end_time.date()


@pytest.mark.parametrize(
    ("last_price", "last_filing", "notices"),
    [
        (TODAY, LAST_QUARTER, []),
        (TODAY - timedelta(days=20), LAST_QUARTER, ["prices end on"]),
        (TODAY, date(2021, 3, 31), ["Y-9C files end on 2021-03-31"]),
    ],
    ids=["current", "old prices", "old filings"],
)
def test_stale_results_say_so_first_with_the_cure(planted, capsys, last_price, last_filing, notices):
    days = pd.bdate_range("2021-01-01", last_price)
    built = planted(
        {"operations": {"stale_filings_days": 200}},
        firms="ticker,rssd_id\nAAA,1",
        prices=pd.DataFrame({"ticker": "AAA", "date": days, "price": 10.0, "return_index": 10.0}),
        filers=f"form,rssd_id,report_date\ny9c,1,{last_filing}",
        balance_sheets="basis,rssd_id,report_date,name,total_assets,total_liabilities,equity,common_shares,status\n"
        f"y9c,1,{last_filing},A Corp,1000,900,100,12,ok",
    )
    locations = Locations(built.data, built.out)
    with built.open() as pipeline:
        pipeline.build("data_issues")
        publish(pipeline)
    write_report(locations.database, locations.report)
    assert main(["show", "AAA", "--out", str(built.out)]) == 0
    shown, page = capsys.readouterr().out, locations.report.read_text("utf-8")
    for text in (shown, summary(locations).strip()):
        heading, *sources = text.split("\n\n")[0].splitlines()
        assert text.count("STALE: ") == bool(notices) == ("bankrisk fetch" in heading)
        assert not notices or all(notice in line for notice, line in zip(notices, sources, strict=True))
    due = [text for until, text in re.findall(r'data-fresh-until="(.+?)">(.*)', page) if until < str(TODAY)]
    assert all(notice in text for notice, text in zip(notices, due, strict=True))
    assert ("it has no current balance sheet: its last" in shown) == (last_filing != LAST_QUARTER)
