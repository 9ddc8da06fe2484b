"""In any layout and with any distortion, a figure equals the clean one, or is marked, or its file is refused."""

import numpy as np
import pandas as pd
import pytest

from bankrisk_dagster.errors import InputError
from tests.layouts.conftest import FIGURES, KEY, QUARTERS, as_csv, clean_filings, zipped


def items_of(filings):
    return filings.melt([name for name in filings if not name.startswith(("RC", "RIAD"))]).dropna(subset="value")


def wide(filings, rng):
    return {"call/extract 12312019.csv": filings.sample(frac=1, random_state=rng)}


def split_by_column(filings, rng):
    codes = rng.permutation(filings.columns.drop(KEY))
    return {f"call/part{part}.csv": filings[[*KEY, *codes[part::3]]] for part in range(3)}


def cdr_bulk(filings, rng):
    files = {}
    for quarter, own in filings.groupby("RSSD9999"):
        day, own = (
            f"{pd.Timestamp(quarter):%m%d%Y}",
            own.drop(columns="RSSD9999").rename(columns={"RSSD9001": "IDRSSD"}),
        )
        schedules = {name: own.filter(regex=f"IDRSSD|^{name}") for name in ("RC", "RI")}
        members = {
            f"FFIEC CDR Call Schedule {name} {day}.txt": as_csv(rows, sep="\t") for name, rows in schedules.items()
        }
        files[f"call/FFIEC CDR Call Bulk All Schedules {day}.zip"] = zipped(members)
    return files


def long_table(filings, rng):
    items = items_of(filings).rename(columns={"RSSD9001": "rssd", "variable": "mdrm", "value": "int_data"})
    items = items.assign(quarter=pd.to_datetime(items.pop("RSSD9999")).dt.strftime("%m/%d/%Y"), float_data=None)
    return {"call/collected.csv": items.sample(frac=1, random_state=rng)}


def sdf(filings, rng):
    head = "Call Date;Bank RSSD Identifier;MDRM #;Value;Last Update;Short Definition;Call Schedule;Line Number\r\n"
    return {
        f"call/Call_{bank}_{quarter}.SDF": head
        + "".join(
            f"{quarter.replace('-', '')};{bank};{item.variable};{item.value};20240130;{'a;' * (at % 3)}b;RC;1\r\n"
            for at, item in enumerate(own.itertuples())
        )
        for (bank, quarter), own in items_of(filings).groupby(KEY)
    }


def xbrl(filings, rng):
    def context(name, bank, day):
        period = f"<period><instant>{day}</instant></period>"
        return f'<context id="{name}"><entity><identifier>{bank}</identifier></entity>{period}</context>'

    def fact(code, value, when="now"):
        unit, value = ("PURE", value) if code == "RIAD9106" else ("USD", 1000 * value)
        return f'<cc:{code} contextRef="{when}" unitRef="{unit}">{value}</cc:{code}>'

    return {
        f"call/{bank}_{quarter}.XBRL": '<xbrl xmlns="http://www.xbrl.org/2003/instance" xmlns:cc="cc">'
        + "".join(f'<unit id="{unit}"><measure>x:{unit}</measure></unit>' for unit in ("USD", "PURE"))
        + context("now", bank, quarter)
        + context("then", bank, "2022-12-31")
        + fact("RCON3210", 5, "then")
        + "".join(fact(item.variable, item.value) for item in own.itertuples())
        + "</xbrl>"
        for (bank, quarter), own in items_of(filings).groupby(KEY)
    }


def wrds(filings, rng):
    amended = filings.assign(rssdsubmissiondate="2024-02-12 13:05:00")
    first = filings.sample(5, random_state=rng).assign(
        rssdsubmissiondate="2024-02-12 09:30:00", RCON1407=777, RCON5597=9
    )
    rows = pd.concat([amended, first]).sample(frac=1, random_state=rng).rename(columns={"RSSD9999": "wrdsreportdate"})
    return {"call/wrds_call_20191231.csv": rows.rename(columns=str.lower)}


def year_and_quarter(filings, rng):
    days = pd.to_datetime(filings["RSSD9999"])
    return {"call/panel.csv": filings.drop(columns="RSSD9999").assign(year=days.dt.year, quarter=days.dt.quarter)}


def rescaled(filings, chosen, factor):
    codes = filings.columns.drop(KEY)
    changed = filings.astype(dict.fromkeys(codes, "Float64"))
    changed.loc[chosen, codes] *= factor
    return changed


def bought(filings, rng, says_so):
    """A bank's income restarts on the first day of a quarter."""
    at, income = int(rng.integers(1, 4)), ["RIAD4107", "RIAD0093"]
    own, changed = filings["RSSD9001"] == 9002, filings.copy()
    later = own & (filings["RSSD9999"] >= QUARTERS[at])
    changed.loc[later, income] -= filings.loc[own, income].iloc[at - 1].to_numpy()
    day = int(f"{pd.Timestamp(QUARTERS[at - 1]) + pd.Timedelta(days=1):%Y%m%d}")
    return changed.assign(RIAD9106=np.where(later, day, 0)) if says_so else changed


LAYOUTS = [wide, split_by_column, cdr_bulk, long_table, sdf, xbrl, wrds, year_and_quarter]
# These leave enough to give every clean figure.
MENDED = {
    "none": lambda filings, rng: filings,
    "zeros for blanks": lambda filings, rng: filings.fillna(0),
    "bought": lambda filings, rng: bought(filings, rng, says_so=True),
}
MARKED = {
    "bought in silence": lambda filings, rng: bought(filings, rng, says_so=False),
    "quarters in dollars": lambda filings, rng: rescaled(
        filings, filings["RSSD9999"].isin(rng.choice(QUARTERS, rng.integers(1, 4), replace=False)), 1000
    ),
    "a quarter in millions": lambda filings, rng: rescaled(filings, filings["RSSD9999"] == rng.choice(QUARTERS), 1e-3),
    "a filing in dollars": lambda filings, rng: rescaled(filings, filings.index == rng.integers(len(filings)), 1000),
    "a column in dollars": lambda filings, rng: filings.assign(RCON2122=filings["RCON2122"] * 1000),
}


@pytest.mark.parametrize("distortion", [*MENDED, *MARKED])
@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout.__name__)
def test_figures_equal_the_clean_ones_or_say_why_not(folder, layout, distortion):
    seed = 10 * LAYOUTS.index(layout) + [*MENDED, *MARKED].index(distortion)
    rng, filings = np.random.default_rng(seed), clean_filings(seed)
    try:
        found = folder(layout((MENDED | MARKED)[distortion](filings, rng), rng)).query(FIGURES)
    except InputError as error:
        assert "dollars" in distortion and "amount_unit" in error.cause
        return
    clean = pd.DataFrame(
        {
            "total_assets": filings["RCFD2170"].fillna(filings["RCON2170"]),
            "equity": filings["RCFD3210"].fillna(filings["RCON3210"]),
            "gross_loans": filings["RCFD2122"].fillna(filings["RCON2122"]),
            "nonperforming_loans": filings["RCFD1403"].fillna(filings["RCON1403"]),
            "tier1_capital": filings["RCFA8274"].fillna(filings["RCOA8274"]),
            "deposits": filings["RCON2200"] + filings["RCFN2200"].fillna(0),
            "uninsured_deposits": filings["RCON5597"],
            "risk_weighted_assets": filings["RCFAA223"],
            "interest": filings["RIAD0093"] / pd.to_datetime(filings["RSSD9999"]).dt.quarter,
        }
    ).astype(float)
    assert found[["rssd_id", "report_date"]].astype(str).values.tolist() == filings[KEY].astype(str).values.tolist()
    is_marked = (found["status"] != "ok") | found["caution"].notna() | found["is_estimated"].fillna(False).astype(bool)
    assert is_marked.any() == (distortion in MARKED)
    np.testing.assert_allclose(1000 * found[clean.columns][~is_marked].astype(float), clean[~is_marked], rtol=1e-9)
