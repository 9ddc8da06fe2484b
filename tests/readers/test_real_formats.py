"""Files as publishers and vendors really serve them."""

import pytest

from bankrisk_dagster.errors import InputError


@pytest.fixture(scope="module")
def read(parse, validation_data):
    def read(path):
        return parse(path.split("/", 1)[1], (validation_data / path).read_bytes())

    return read


@pytest.fixture(scope="module")
def yahoo(read):
    return read("us/prices/JPM.csv").tables["prices"].set_index("date")


# Quotes in cents give returns to about 0.02 points; each vendor also has a few closes of its own.
@pytest.mark.parametrize(
    ("name", "basis", "has_price"),
    [
        ("alphavantage/JPM.csv", "total", True),
        ("day-first/JPM.csv", "total", True),
        ("stooq/jpm_us_d.csv", "total", False),
        ("nasdaq/JPM.csv", "price", True),
        ("investing/JPM Historical Data.csv", "price", True),
    ],
)
def test_jpm_has_the_same_returns_from_every_vendor(read, yahoo, name, basis, has_price):
    vendor = read(f"formats/prices/{name}").tables["prices"].set_index("date")
    assert set(zip(vendor["ticker"], vendor["return_basis"], strict=True)) == {("JPM", basis)}
    days = vendor.index.intersection(yahoo.index)
    gaps = {
        kind: (vendor["return_index"][days].pct_change() - yahoo[column][days].pct_change()).abs().dropna()
        for kind, column in (("total", "return_index"), ("price", "price"))
    }
    assert len(days) > 900 and gaps[basis].quantile(0.99) < 0.0005
    assert min(gaps, key=lambda kind: gaps[kind].mean()) == basis
    if has_price:
        # Alpha Vantage's own closes are 1-2% off Yahoo's on 124 days; a split not undone would be 50% off.
        level_gaps = (vendor["price"][days] / yahoo["price"][days] - 1).abs()
        assert level_gaps.median() < 1e-6 and level_gaps.max() < 0.03
    else:
        assert vendor["price"].isna().all()


def test_citigroups_reverse_split(read):
    prices = read("formats/prices/alphavantage/C.csv").tables["prices"].set_index("date")
    assert prices.loc["2011-05-06", ["traded_price", "price"]].tolist() == pytest.approx([4.52, 45.2])


@pytest.mark.parametrize(
    ("name", "quarter", "filers"),
    [
        ("FRY9C_1073757_20191231.csv", "2019-12-31", 1),
        ("BHCF20241231.ZIP", "2024-12-31", 383),
        ("BHCF20251231.ZIP", "2025-12-31", 4),
        ("bhcf2003.txt", "2020-03-31", 353),
        ("ex_BHCF1812.csv", "2016-12-31", 10),
    ],
)
def test_y9c_files_give_balance_sheets_that_balance(read, name, quarter, filers):
    items = (
        read(f"formats/y9c/{name}").tables[f"cells/{quarter}"].pivot(index="rssd_id", columns="code", values="value")
    )
    assert len(items) == filers
    assert (items["BHCK2170"] - items[["BHCK2948", "BHCK3210", "BHCK3000"]].sum(axis=1)).abs().max() <= 10


def test_the_broken_y9c_file_is_refused(read):
    with pytest.raises(InputError, match=r"bhcf0303R\.txt, line 2: the row has 1,462 cells and the header has 1,388"):
        read("formats/y9c/bhcf0303R.txt")


def test_loose_schedules_and_a_wide_extract_share_a_folder(folder, validation_data):
    paths = [
        path for name in ("call-wide", "call-2023q1-partial") for path in (validation_data / "formats" / name).iterdir()
    ]
    project = folder({f"call/{path.name}": path.read_bytes() for path in paths})
    assert project.query("SELECT count(DISTINCT report_date) FROM filers").iat[0, 0] == 8
    cell = "SELECT value FROM filing_cells WHERE rssd_id = ? AND report_date = ? AND code = ?"
    assert project.query(cell, 802866, "2022-12-31", "RCFD2170").iat[0, 0] == 209_026_000
    assert project.query(cell, 37, "2023-03-31", "RCON3210").iat[0, 0] == 11_559


def test_par_yields_with_zero_for_missing_agree_with_h15(read):
    ours, h15 = (
        read(path).tables["rates"]
        for path in ("formats/rates/par_yields_zero_means_missing.csv", "us/rates/FRB_H15.csv")
    )
    both = ours[ours["date"] <= h15["date"].max()].merge(h15, on=["maturity", "date"], how="left")
    assert (both.loc[both["rate_x"] == 0, "rate_y"].fillna(0) < 0.0005).all()
    assert ((both["rate_x"] - both["rate_y"]).abs() < 1e-6).mean() > 0.99
    fred = read("formats/rates/DGS10.csv").tables["rates"].merge(h15, on=["maturity", "date"])
    assert len(fred) > 1000 and (fred["rate_x"] == fred["rate_y"]).all()


def test_svensson_and_relationships(read):
    [(day, level)] = read("formats/rates/feds200628_one_day.csv").rows("fed_curve_parameters", "date beta0")
    assert (day, level) == ("2024-01-02", pytest.approx(0.02788, abs=1e-5))
    assert len(read("formats/structure/CSV_RELATIONSHIPS_ABRIDGED.CSV").tables["ownership"]) == 96
