"""One invented bank and its index, from which each test makes a distorted copy."""

import numpy as np
import pandas as pd
import pytest

DAYS = pd.bdate_range("2022-06-01", "2023-12-29").difference(
    pd.to_datetime(["2022-07-04", "2022-09-05", "2022-11-24", "2022-12-26", "2023-01-02", "2023-04-07", "2023-07-04"])
)
FILING = "RSSD9001,RSSD9999,RSSD9017,BHCK2170,BHCK2948,BHCK3210,BHCK3459\n"
FILING += "90000001,20230930,BANK CO,55000000,50000000,5000000,120000000\n"


class Market:
    """The bank has 120 million shares and $50bn of debt."""

    filing = FILING

    def __init__(self, project, folders):
        self._project, self._folders = project, folders
        self.bank, self.index = self.paths(0)

    @staticmethod
    def paths(seed):
        moves, own = np.random.default_rng(seed).normal(0, 0.011, (2, len(DAYS)))
        days = DAYS.rename("Date")
        bank, index = 40 * np.exp((1.2 * moves + own).cumsum()), 3900 * np.exp(moves.cumsum())
        return pd.Series(bank.round(2), days, name="Close"), pd.Series(index.round(2), days, name="Close")

    def folder(self, files, usual=True, **settings):
        """A Project on the index, the filing and the firm list, with `files` added or, where None, taken out."""
        base = {"prices/sp500.csv": self.index, "y9c/bank.csv": FILING, "firms.csv": "ticker,rssd_id\nBANK,90000001\n"}
        data = self._folders.mktemp("data")
        for name, content in ((base if usual else {}) | files).items():
            (data / name).parent.mkdir(parents=True, exist_ok=True)
            if isinstance(content, dict):
                with pd.ExcelWriter(data / name) as book:
                    for sheet, frame in content.items():
                        frame.to_excel(book, sheet_name=sheet)
            elif content is not None:
                (data / name).write_text(content if isinstance(content, str) else content.to_csv(), "utf-8")
        return self._project(data, market={"start": "2023-12-01"}, **settings)

    @staticmethod
    def figures(project):
        """The last day's figures by ticker. `caution` is SRISK's and `merton_caution` that of the asset volatility."""
        return project.query("""
            SELECT ticker, srisk.market_cap, srisk.lrmes, srisk, asset_volatility, srisk.status, srisk.caution,
                merton.caution AS merton_caution
            FROM srisk JOIN merton_volatility AS merton USING (ticker, date) WHERE date = '2023-12-29'""").set_index(
            "ticker"
        )

    @staticmethod
    def messages(project, table):
        return "\n".join(project.issues(table).message)


@pytest.fixture
def market(project, tmp_path_factory):
    return Market(project, tmp_path_factory)
