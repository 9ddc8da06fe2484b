import shutil

import numpy as np
import pandas as pd
import pytest

TENORS = [1, 2, 3, 5, 7, 10, 30]


def quotes(instrument, date, rate, tenors=TENORS):
    return pd.DataFrame({"instrument": instrument, "maturity": tenors, "date": pd.Timestamp(date), "rate": rate})


def with_rates(planted, *parts):
    return planted(rates=pd.concat(parts).assign(source_file="rates/invented.csv"))


def test_the_swap_curve_says_where_it_came_from(planted):
    treasuries = [quotes("treasury", date, 0.03) for date in ("2020-01-31", "2020-02-28", "2020-03-31")]
    swaps = [quotes("swap", "2020-01-31", 0.035), quotes("swap", "2020-02-25", 0.034, [2, 10])]
    curves = with_rates(planted, *treasuries, *swaps).table("yield_curves").query("curve == 'swap' and maturity == 5")
    assert curves.source.tolist() == ["fitted", "fitted_spread", "stated_spread"]
    assert curves.zero_yield.tolist() == pytest.approx([1.0175**2 - 1, 1.017**2 - 1, 1.015**2 - 1 + 0.001], abs=1e-6)


@pytest.mark.parametrize("wrong", [0.0, 0.3, 0.9])
def test_a_day_with_a_wrong_quote_gives_way_to_the_day_before(planted, wrong):
    spoilt = quotes("treasury", "2020-01-31", np.where(np.array(TENORS) == 5, wrong, 0.03))
    project = with_rates(planted, quotes("treasury", "2020-01-30", 0.03), spoilt)
    assert set(project.table("yield_curves").date) == {pd.Timestamp("2020-01-30")}
    assert project.issues("yield_curves").message.str.contains("2020-01-31").tolist() == [True]


def test_one_series_makes_no_curve_and_says_why(planted):
    project = with_rates(planted, quotes("treasury", "2020-01-31", 0.03, [10]))
    assert project.table("yield_curves").empty
    assert "a fit needs par yields at 4 maturities" in project.issues("yield_curves").message[0]


def test_the_feds_file_gives_the_feds_yields(validation_data, project, tmp_path):
    source = validation_data / "formats" / "rates" / "feds200628_one_day.csv"
    (tmp_path / "rates").mkdir()
    shutil.copy(source, tmp_path / "rates")
    ours = project(tmp_path).table("yield_curves").query("curve == 'treasury' and maturity >= 1")
    assert set(ours.source) == {"fed_parameters"}
    theirs = pd.read_csv(source).filter(like="SVENY").iloc[0].to_numpy() / 100
    assert np.log1p(ours.zero_yield.to_numpy()) == pytest.approx(theirs, abs=0.01e-4)


@pytest.mark.parametrize(("start", "months", "basis_points"), [("2010", 117, 4), ("2001", 225, 7)])
def test_fitted_treasury_yields_are_near_the_feds(real, validation_data, start, months, basis_points):
    ours = real.query("FROM yield_curves WHERE curve = 'treasury' AND maturity BETWEEN 1 AND 10")
    ours = np.log1p(ours.pivot(index="date", columns="maturity", values="zero_yield")).loc[start:]
    fed = pd.read_csv(validation_data / "keys" / "fed_zero_yields.csv.gz", index_col=0, parse_dates=True)
    gaps = (ours - fed.reindex(ours.index).iloc[:, :10].to_numpy() / 100).dropna()
    assert len(gaps) == months
    assert gaps.abs().to_numpy().mean() * 1e4 < basis_points
