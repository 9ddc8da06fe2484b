"""One clean set of invented Call Reports, which the tests save in other layouts and distort."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest

QUARTERS = ["2023-03-31", "2023-06-30", "2023-09-30", "2023-12-31"]
KEY = ["RSSD9001", "RSSD9999"]
FIGURES = """
    SELECT rssd_id, sheet.report_date, sheet.total_assets, total_liabilities, sheet.equity, tier1_capital,
        sheet.gross_loans, nonperforming_loans, deposits, uninsured_deposits, risk_weighted_assets,
        quarter_flow AS interest, sheet.status, sheet.caution, is_estimated
    FROM balance_sheets AS sheet
    LEFT JOIN income_flows AS flow ON flow.basis = sheet.basis AND filer_id = rssd_id
        AND flow.report_date = sheet.report_date AND concept = 'deposit_interest_ytd'
    WHERE sheet.basis = 'call_bank' ORDER BY 1, 2"""


def clean_filings(seed, banks=4):
    """Bank 1 has foreign offices and files RCFD items. The others are too small to be asked for some items."""
    rng, rows = np.random.default_rng(seed), []
    for bank in range(1, banks + 1):
        size, prefix = int(rng.integers(200_000, 900_000)) * (20 if bank == 1 else 1), "RCFD" if bank == 1 else "RCON"
        interest = int(size * rng.uniform(0.002, 0.006))
        for number, quarter in enumerate(QUARTERS, 1):
            assets = int(size * rng.uniform(0.97, 1.03))
            equity, loans = int(assets * rng.uniform(0.07, 0.12)), int(assets * rng.uniform(0.5, 0.7))
            lines = {"2170": assets, "2948": assets - equity, "3210": equity, "2122": loans}
            lines |= {"1403": int(loans * rng.uniform(0.001, 0.03)), "1407": 0}
            row = {
                "RSSD9001": 9000 + bank,
                "RSSD9999": quarter,
                **{prefix + code: cell for code, cell in lines.items()},
            }
            row |= {"RCON2200": int(0.8 * assets), "RCFA8274" if bank == 1 else "RCOA8274": equity - 7}
            row |= {"RCFAA223": loans + 11, "RCON5597": assets // 3, "RCFN2200": 1234} if bank == 1 else {}
            row |= {"RIAD4107": 3 * interest * number, "RIAD0093": interest * number}
            rows.append(row | {"RIAD4508": 0, "RIADHK03": 0, "RIADHK04": 0})
    filings = pd.DataFrame(rows)
    return filings.astype(dict.fromkeys(filings.columns.drop("RSSD9999"), "Int64"))


def as_csv(frame, **options):
    return frame.to_csv(index=False, **options)


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.fixture(scope="session")
def write_files(tmp_path_factory):
    def write(files):
        data = tmp_path_factory.mktemp("data")
        for name, content in files.items():
            (data / name).parent.mkdir(parents=True, exist_ok=True)
            content = as_csv(content) if isinstance(content, pd.DataFrame) else content
            (data / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return data

    return write


@pytest.fixture
def folder(write_files, project):
    """`folder({"call/a.csv": text or a frame}, section={...})` is a Project on those files."""
    return lambda files, **settings: project(write_files(files), **settings)
