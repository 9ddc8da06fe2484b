"""Each rule marks the row that it is meant for, and leaves a sound one alone."""

import pandas as pd
import pytest

DAY = "2022-12-30"
SHEET = {"basis": "y9c", "rssd_id": 1, "report_date": "2022-09-30", "total_assets": 1000, "total_liabilities": 900}
SHEET |= {"equity": 100, "common_stock": 12, "other_equity": -20, "status": "ok"}


@pytest.fixture
def caution(planted):
    """The caution on the SRISK of a firm with ten million shares at $10, after the given changes."""

    def find(sheet=(), price=10, price_date=DAY, fit=(), **tables):
        sheet = SHEET | dict(sheet)
        fit = {"ticker": "A", "date": DAY, "beta": 1, "recent_beta": 1, "lrmes_beta": 0.4, "status": "ok", **dict(fit)}
        rows = planted(
            firm_dates=f"ticker,date,rssd_id,price_date,fresh_from\nA,{DAY},1,{price_date},2022-12-20",
            prices=f"ticker,date,price,return_index\nA,{price_date},{price},1",
            balance_sheets=pd.DataFrame([sheet]),
            share_counts=f"ticker,rssd_id,report_date,shares,split_factor\nA,1,{sheet['report_date']},10,1",
            lrmes=pd.DataFrame([fit]),
            **tables,
        ).table("srisk")
        assert rows.status.item() == "ok"
        return rows.caution.item() if rows.caution.notna().item() else None

    return find


def takeover(day, assets):
    return f"rssd_id,target_rssd_id,date,target_name,target_assets\n1,2,{day},Target,{assets}"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"price": 100}, "10 times book equity"),
        ({"price": 1.5}, "only 0.15 times book equity"),
        ({"sheet": {"common_stock": 10}}, "treasury shares"),
        ({"sheet": {"report_date": "2022-06-15"}}, "over half a year old"),
        ({"price_date": "2022-12-27"}, "last price is from 2022-12-27"),
        ({"takeovers": takeover("2022-10-01", 500)}, "bought Target on 2022-10-01, which its market cap and debt"),
        ({"fit": {"caution": "beta is odd"}}, "beta is odd"),
    ],
)
def test_a_doubtful_input_reaches_srisk(caution, change, words):
    assert words in caution(**change)


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"sheet": {"common_stock": 10, "other_equity": 0}},
        {"takeovers": takeover("2022-10-01", 10)},
        {"takeovers": takeover("2023-01-02", 500)},
        {"fit": {"caution": "the simulated LRMES is a gain"}},
    ],
)
def test_a_sound_row_has_none(caution, change):
    assert caution(**change) is None
