"""The starter list against real filings, read here without the project's readers."""

import csv
import re
import zipfile

import pandas as pd
import pytest

from bankrisk_dagster.locations import REFERENCE_DIR


@pytest.fixture(scope="module")
def firms():
    return pd.read_csv(REFERENCE_DIR / "firms.csv", parse_dates=["valid_from", "valid_to"])


@pytest.fixture(scope="module")
def holders(validation_data):
    """The Y-9C filers of 2024Q4, and of those of 2018Q3 that were gone by then."""
    files = [validation_data / "formats/y9c/BHCF20241231.ZIP", validation_data / "us/y9c/bhcf1809.txt"]
    options = {"sep": "^", "quoting": csv.QUOTE_NONE, "encoding": "latin-1", "dtype": str}
    frames = [pd.read_csv(file, usecols=["RSSD9001", "RSSD9017", "BHCK2170"], **options) for file in files]
    filers = pd.concat(frames).dropna().drop_duplicates("RSSD9001").query("RSSD9001.str.isdigit()")
    return filers.astype({"RSSD9001": int}).set_index("RSSD9001")


def words(name):
    return [word for word in re.findall(r"[A-Z&]+", name.upper()) if word != "THE"]


def test_no_ticker_means_two_institutions_at_once_and_none_is_listed_twice(firms):
    assert firms["rssd_id"].is_unique
    assert firms["valid_to"].isna().sum() >= 55
    for _, periods in firms.groupby("ticker"):
        next_starts, ends = periods["valid_from"].tolist()[1:], periods["valid_to"].tolist()[:-1]
        assert next_starts == [end + pd.Timedelta(days=1) for end in ends]


def test_each_id_files_under_the_listed_name(firms, holders, validation_data):
    us = validation_data / "us"
    with zipfile.ZipFile(us / "call/FFIEC CDR Call Bulk All Schedules 09302020.zip") as archive:
        banks = pd.read_csv(archive.open("FFIEC CDR Call Bulk POR 09302020.txt"), sep="\t", encoding="latin-1")
    names = dict(zip(banks["IDRSSD"], banks["Financial Institution Name"], strict=True)) | dict(holders["RSSD9017"])
    # Flagstar's bank took that name after the last Call Report in the validation data.
    renamed = pd.read_csv(us / "structure/institutions.csv.gz", usecols=["FED_RSSD", "NAME"], index_col="FED_RSSD")
    names[694904] = renamed.loc[694904, "NAME"]
    # These two holders were merged into their banks before the validation data's first Y-9C; the next test has them.
    listed = firms[~firms["rssd_id"].isin([1027004, 1097089])]
    assert {firm.rssd_id: words(firm.name) for firm in listed.itertuples()} == {
        rssd_id: words(names.get(rssd_id, "")) for rssd_id in listed["rssd_id"]
    }


@pytest.mark.parametrize("ticker", ["ZION", "OZK"])
def test_a_change_of_holder_is_dated_as_nic_dates_it(firms, validation_data, ticker):
    holder, bank = firms[firms["ticker"] == ticker].itertuples()
    mergers = pd.read_csv(validation_data / "us/structure/CSV_TRANSFORMATIONS.CSV.gz", index_col=[0, 1]).sort_index()
    assert mergers.loc[(holder.rssd_id, bank.rssd_id), "DT_TRANS"] == int(f"{bank.valid_from:%Y%m%d}")


def test_tickers_agree_with_an_independent_list(firms, validation_data):
    other = pd.read_csv(validation_data / "us/firms.csv").replace(
        {"ticker": {"BK": "BNY", "NYCB": "FLG", "UCBI": "UCB"}}
    )
    at_its_date = firms[~(firms["valid_from"] > "2022-12-31") & ~(firms["valid_to"] < "2022-12-31")]
    both = at_its_date.merge(other, on="ticker", how="left")
    assert both["rssd_id_x"].tolist() == both["rssd_id_y"].tolist()
