"""Which of a filer's tickers is its common stock, and when two spellings name one firm."""

import re
from difflib import SequenceMatcher

import pandas as pd

BANK_INDUSTRIES = (6021, 6022, 6029, 6035, 6036, 6712)
"""The SEC's industry codes (SIC) of banks, savings institutions and their holders."""
FINANCE = (*range(6000, 6300), 6712)
"""Those of banks, other lenders, brokers and asset managers."""

# The NYSE marks preferred stock, warrants, units and rights after a dash. Nasdaq uses a fifth letter, also for notes.
_NOT_COMMON = re.compile(r".*-(P[A-Z]?|W[ST]?|UN?|RI?)|[A-Z]{4}[GHILMNOPRTUVWZ]")
_STATE_MARK = re.compile(r"\s*[/\\]\s*([A-Z]{2}|NEW|THE)\s*[/\\]?\s*$")
_LEGAL_FORMS = re.compile(r"\b(THE|INC|INCORPORATED|CORP|CORPORATION|CO|COMPANY|LTD|LLC|NATIONAL ASSOCIATION|NA|AND)\b")
_ABBREVIATIONS = {"FINL": "FINANCIAL", "NATL": "NATIONAL", "SVCS": "SERVICES", "BANCORPORATION": "BANCORP"}


def common_stocks(tickers: pd.DataFrame) -> pd.DataFrame:
    """The row of `sec_tickers` for each filer's main class of common stock. A filer may have none."""
    common = tickers[[not _NOT_COMMON.fullmatch(ticker) for ticker in tickers["ticker"]]] if len(tickers) else tickers
    over_the_counter = common["exchange"].isin(["OTC"]) | common["exchange"].isna()
    best_first = common.assign(_otc=over_the_counter).sort_values(["_otc", "position"]).drop(columns="_otc")
    return best_first.drop_duplicates("cik").sort_values("position")


def plain_name(name: object) -> str:
    """A name without punctuation, spaces or legal form: `The PNC Finl. Corp /PA/` is `PNCFINANCIAL`."""
    if not isinstance(name, str):
        return ""
    words = re.findall(r"[A-Z0-9]+", _STATE_MARK.sub("", name.upper()).replace(".", "").replace("'", ""))
    return _LEGAL_FORMS.sub("", " ".join(_ABBREVIATIONS.get(word, word) for word in words)).replace(" ", "")


def names_resemble(one: object, other: object) -> bool:
    """Whether two names could be one firm's. This guards against a ticker that has passed to another firm."""
    first, second = (re.sub("^(FIRST|BANKOF)", "", plain_name(name)) for name in (one, other))
    same_start = first.startswith(second[:6]) or second.startswith(first[:6])
    return bool(first and second) and (same_start or SequenceMatcher(None, first, second).ratio() >= 0.8)
