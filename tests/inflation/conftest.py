"""A small invented data folder: Call Reports as a wide extract, flat Treasury curves and a few mergers."""

import pandas as pd
import pytest

from bankrisk_dagster.ingest.datasets.item_map import mapped_codes

QUARTERS = pd.date_range("2019-03-31", periods=4, freq="QE")
PAR_YIELDS = [2.0, 3.0, 3.0, 3.0]
# In millions: a bank with 1,000 of assets.
TYPICAL = {
    **{"RCON2170": 1000, "RCON2948": 900, "RCON3210": 100, "RCOA8274": 100, "RCON5597": 300},
    **{"RCONA553": 200, "RCONA560": 100, "RCON1754": 100, "RCON1771": 90, "RCON1772": 200, "RCON1773": 200},
    **{"RCON0211": 50, "RCONA569": 200, "RCONA570": 200, "RCONA573": 190, "RCON1403": 10, "RCON2122": 600},
    **{"RCON2200": 800, "RCON6648": 100, "RCONHK09": 100, "RCON3190": 100, "RCONF055": 100},
}


def filing(rssd_id, quarter, holder=0, scale=1, **changes):
    cells = {code: 0 for code in sorted(mapped_codes()) if code.startswith(("RCON", "RCOA"))} | TYPICAL | changes
    head = {"RSSD9001": rssd_id, "RSSD9999": f"{QUARTERS[quarter]:%Y%m%d}", "RSSD9348": holder}
    return head | {code: round(amount * scale * 1000) for code, amount in cells.items()}


def filings():
    rows = []
    for quarter in range(4):
        rows += [
            filing(11, quarter, holder=10),
            filing(12, quarter, holder=10, scale=2, RCONA553=0, RCONA549=200),
            filing(20, quarter, scale=60, RCONA126=300),
            # Bank 11 with other fair values: AFS securities, and so their buckets, are marked down by a tenth.
            filing(21, quarter, RCON1771=50, RCON1773=170, RCONA553=180, RCONA560=90),
            filing(31, quarter, holder=30, RCONA573=190 if quarter != 2 else 100),
            filing(32, quarter, holder=30),
            filing(40, quarter, scale=0.1),
            filing(41, quarter, RCOA8274=-5),
        ]
    # 50 is bought by 51, which 20 then buys. 60 misses a quarter.
    return [*rows, filing(50, 0), filing(51, 0), filing(51, 1, scale=2), filing(60, 0), filing(60, 2), filing(60, 3)]


@pytest.fixture(scope="session")
def invented(tmp_path_factory):
    folder = tmp_path_factory.mktemp("invented")
    for part in ("call", "rates", "structure"):
        (folder / part).mkdir()
    pd.DataFrame(filings()).to_csv(folder / "call" / "extract.csv", index=False)
    tenors = dict.fromkeys(["3 Mo", "1 Yr", "2 Yr", "5 Yr", "10 Yr", "30 Yr"], PAR_YIELDS)
    pd.DataFrame({"Date": QUARTERS, **tenors}).to_csv(folder / "rates" / "daily-treasury-rates.csv", index=False)
    (folder / "structure" / "CSV_TRANSFORMATIONS.CSV").write_text(
        "#ID_RSSD_PREDECESSOR,ID_RSSD_SUCCESSOR,D_DT_TRANS,TRNSFM_CD,ACCT_METHOD,DT_TRANS\n"
        '50,51,"05/01/2019 00:00:00",1,0,20190501\n'
        '51,20,"08/01/2019 00:00:00",50,0,20190801\n'
        '11,20,"08/01/2019 00:00:00",7,0,20190801\n'
    )
    return folder


@pytest.fixture(scope="session")
def small(invented, demo, new_out):
    return type(demo)(invented, new_out(), {})
