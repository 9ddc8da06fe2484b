"""Ties each listed bank's ticker and CIK to its RSSD id, for which no official table exists."""

from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import date

import pandas as pd

from bankrisk_dagster.ingest.datasets.listings import (
    BANK_INDUSTRIES,
    FINANCE,
    common_stocks,
    names_resemble,
    plain_name,
)

COLUMNS = ["ticker", "rssd_id", "cik", "name", "sector", "valid_from", "valid_to", "k", "market_index", "method"]

_SIZES_AGREE_WITHIN = 0.1

Sizes = dict[int, dict[date, float]]


@dataclass(frozen=True)
class Evidence:
    """What is known of both sides. Each frame has the columns of the table that it is named for."""

    sec_tickers: pd.DataFrame
    sec_filers: pd.DataFrame
    institutions: pd.DataFrame
    """`rssd_id`, `name`, `tax_id`, `state`, `last_seen` and `files_y9c`; a row for each spelling of a name."""
    sec_sizes: Sizes = field(default_factory=dict)
    """Total assets by CIK and date, for each filer that has usable company facts."""
    filed_sizes: Sizes = field(default_factory=dict)
    """Total assets by RSSD id and date."""


def listed_firms(firms: pd.DataFrame, evidence: Evidence) -> pd.DataFrame:
    """The rows of the firm list with their blank ids filled, then the listed banks that it lacks, largest first."""
    stocks = _matched_stocks(evidence)
    successors = _successors(firms, stocks, evidence)
    stocks = stocks[~stocks["cik"].isin([row["cik"] for row in successors])]
    tickers = evidence.sec_tickers
    earlier = replace(evidence, sec_tickers=tickers[~tickers["cik"].isin([row["cik"] for row in successors])])
    given = [_completed(row, stocks, earlier) for row in firms.to_dict("records")] + successors
    taken = {name: {row[name] for row in given if pd.notna(row[name])} for name in ("ticker", "rssd_id", "cik")}
    is_new = ~(stocks[list(taken)].isin(taken).any(axis="columns"))
    found = stocks[is_new & (stocks["rssd_id"].notna() | stocks["cik"].isin(evidence.sec_sizes))]
    is_bank = found["rssd_id"].notna() | found["sic"].isin(BANK_INDUSTRIES)
    rows = [*given, *found.assign(sector=is_bank.map({True: "bank", False: None})).to_dict("records")]
    return pd.DataFrame(rows, columns=COLUMNS).astype({"rssd_id": "Int64", "cik": "Int64"})


def _successors(firms: pd.DataFrame, stocks: pd.DataFrame, evidence: Evidence) -> list[dict]:
    """The filers that took over a ticker whose rows have all ended, as a holder formed in a merger does."""
    found = []
    for stock in stocks[stocks["ticker"].isin(firms.get("ticker", []))].to_dict("records"):
        rows = firms[firms["ticker"] == stock["ticker"]]
        if rows["valid_to"].isna().any() or stock["cik"] in set(firms.get("cik", pd.Series()).dropna()):
            continue
        end, reports = pd.Timestamp(rows["valid_to"].max()), evidence.sec_sizes.get(stock["cik"])
        is_new_filer = bool(reports) and pd.Timestamp(min(reports or ())) > end - pd.Timedelta(days=45)
        # A successor may keep the name too, by which it would be matched to its predecessor.
        is_other_holder = pd.notna(stock["rssd_id"]) and stock["rssd_id"] not in set(firms["rssd_id"].dropna())
        if is_new_filer or (is_other_holder and rows["rssd_id"].notna().all()):
            link = {} if is_other_holder else {"rssd_id": None, "method": None}
            start = end + pd.Timedelta(days=1)
            found.append(stock | link | {"valid_from": start, "sector": rows["sector"].iloc[-1]})
    return found


def _matched_stocks(evidence: Evidence) -> pd.DataFrame:
    """Each filer's common stock, with its RSSD id and the method where it has a match."""
    details = evidence.sec_filers.set_index("cik")[["tax_id", "sic", "state"]].astype({"tax_id": float, "sic": float})
    stocks = common_stocks(evidence.sec_tickers)[["ticker", "cik", "name"]].join(details, on="cik")
    # An insurer or a utility that owns a savings bank is no bank.
    financial = stocks[stocks["sic"].isna() | stocks["sic"].isin(FINANCE)]
    by_tax_id = _one_to_one(_match_tax_ids(financial, evidence.institutions))
    others = evidence.institutions[~evidence.institutions["rssd_id"].isin(by_tax_id.values())]
    by_name = _one_to_one(_match_names(financial[~financial["cik"].isin(by_tax_id)], others, evidence))
    methods = dict.fromkeys(by_name, "name") | dict.fromkeys(by_tax_id, "tax_id")
    return stocks.assign(rssd_id=stocks["cik"].map(by_name | by_tax_id), method=stocks["cik"].map(methods))


def _one_to_one(matches: dict[int, int]) -> dict[int, int]:
    claims = Counter(matches.values())
    return {cik: rssd_id for cik, rssd_id in matches.items() if claims[rssd_id] == 1}


def _match_tax_ids(stocks: pd.DataFrame, institutions: pd.DataFrame) -> dict[int, int]:
    """A tax id can outlive an RSSD id, and a holder's employee stock plan may use it too."""
    pairs = stocks.dropna(subset="tax_id").astype({"tax_id": int})
    pairs = pairs.merge(institutions.dropna(subset="tax_id").astype({"tax_id": int}), on="tax_id", suffixes=("", "_y9"))
    pairs["same_name"] = [plain_name(a) == plain_name(b) for a, b in zip(pairs["name"], pairs["name_y9"], strict=True)]
    best = pairs.sort_values(["same_name", "last_seen", "files_y9c", "rssd_id"]).drop_duplicates("cik", keep="last")
    return dict(zip(best["cik"], best["rssd_id"], strict=True))


def _match_names(stocks: pd.DataFrame, institutions: pd.DataFrame, evidence: Evidence) -> dict[int, int]:
    """Many banks share a name. A match needs the same size, or else a bank's industry code and a unique name."""
    current = institutions[institutions["last_seen"] >= institutions["last_seen"].max() - pd.DateOffset(years=4)]
    namesakes = dict(iter(current.groupby(current["name"].map(plain_name)))) if len(current) else {}
    matches = {}
    for stock in stocks.itertuples():
        if (name := plain_name(stock.name)) not in namesakes or not name:
            continue
        candidates = namesakes[name].groupby("rssd_id").first()
        gaps = {rssd_id: _size_gap(stock.cik, rssd_id, evidence) for rssd_id in candidates.index}
        same_size = [rssd_id for rssd_id, gap in gaps.items() if gap is not None and gap <= _SIZES_AGREE_WITHIN]
        if len(same_size) == 1:
            matches[stock.cik] = same_size[0]
        elif len(candidates) == 1 and stock.sic in BANK_INDUSTRIES and None in gaps.values():
            (only,) = candidates.itertuples()
            # Only the Y-9 files give a state. A holder that is not in them is likely a foreign bank.
            if pd.notna(only.state) and not (_differ(stock.tax_id, only.tax_id) or _differ(stock.state, only.state)):
                matches[stock.cik] = only.Index
    return matches


def _differ(one: object, other: object) -> bool:
    return bool(pd.notna(one) and pd.notna(other) and one != other)


def _size_gap(cik: int, rssd_id: int, evidence: Evidence) -> float | None:
    """The relative gap in total assets on the latest date that both sides have."""
    ours, theirs = evidence.sec_sizes.get(cik, {}), evidence.filed_sizes.get(rssd_id, {})
    days = ours.keys() & theirs.keys()
    return abs(theirs[max(days)] / ours[max(days)] - 1) if days else None


def _completed(row: dict, stocks: pd.DataFrame, evidence: Evidence) -> dict:
    """A row of the firm list. What it gives stays, and the SEC's files fill a blank `cik` or `rssd_id`."""
    cik, rssd_id = row.get("cik"), row["rssd_id"]
    if pd.isna(cik) and len(stocks):
        same_id = stocks["cik"][stocks["rssd_id"] == rssd_id] if pd.notna(rssd_id) else []
        cik = next(iter(same_id), None) or _cik_of_ticker(row, evidence)
    if pd.notna(rssd_id) or pd.isna(cik):
        return row | {"cik": cik, "method": "given"}
    for stock in stocks[(stocks["cik"] == cik) & stocks["rssd_id"].notna()].itertuples():
        return row | {"cik": cik, "rssd_id": stock.rssd_id, "method": stock.method}
    return row | {"cik": cik, "method": "given"}


def _cik_of_ticker(row: dict, evidence: Evidence) -> int | None:
    """Tickers pass from firm to firm, so the SEC's name must resemble a name that we have for the firm."""
    tickers, institutions = evidence.sec_tickers, evidence.institutions
    filed = institutions["name"][institutions["rssd_id"] == row["rssd_id"]] if pd.notna(row["rssd_id"]) else []
    names = [name for name in (row["name"], *filed) if pd.notna(name)]
    for listing in tickers[tickers["ticker"] == row["ticker"].replace(".", "-")].itertuples():
        if any(names_resemble(name, listing.name) for name in names) or not (names or pd.notna(row["valid_to"])):
            return int(listing.cik)
    return None
