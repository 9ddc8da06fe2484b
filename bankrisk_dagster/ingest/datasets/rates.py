"""Interest rates: the Treasury's yearly files, H.15, FRED, Freddie Mac, a plain table and the Fed's curve."""

import re

import numpy as np
import pandas as pd

from bankrisk_dagster.ingest.formats.labels import label, name_and_unit
from bankrisk_dagster.ingest.formats.origin import shown
from bankrisk_dagster.ingest.formats.rows import Rows
from bankrisk_dagster.ingest.formats.sheets import Header, Layout, Sheet, Tables

_DATE = "date observation_date time_period new_date"
_PLAIN = {"instrument": "instrument", "maturity": "maturity maturity_years", "rate": "rate"}
_INSTRUMENTS = ("treasury", "swap", "libor", "mortgage")
_BETAS, _TAUS = ("beta0", "beta1", "beta2", "beta3"), ("tau1", "tau2")
# A series id, its instrument, and how many of the number in the id make a year.
_SERIES = [
    (r"(?:dgs(\d+)mo|(?:h15h15)?riflgfcm(\d+)nb)", "treasury", 12),
    (r"(?:dgs(\d+)|(?:h15h15)?riflgfcy(\d+)nb)", "treasury", 1),
    (r"(?:[dw]swp(\d+)|(?:h15h15)?rifldiy(\d+)nb|icerates1100usd(\d+)y)", "swap", 1),
    (r"usd(\d+)mt?d156n", "libor", 12),
    (r"usd(\d+)wkd156n", "libor", 52),
    (r"(?:mortgage(\d+)us|pmms(30))", "mortgage", 1),
]
_TENOR = re.compile(
    r"(?:bc_)?(\d+(?:[._,]\d+)?)[ _-]*(?:(m|mos?|months?)|y|yrs?|years?)(?: *\(.*\)| *%)?", re.IGNORECASE
)
# No dollar rate has been near this, so a column with a larger value is in percent, and a larger result is a fault.
_HIGHEST_RATE = 0.30
# Bills have been quoted at 0.00, but only with the rest of the short end below this.
_NEAR_ZERO = 0.005


def _is_header(header: Header) -> bool:
    """Whether a row is the header: a date column and at least one other. The title `Date:, 2024-01-31` is not."""
    return header.has(_DATE) and sum(any(map(str.isalpha, cell)) for cell in header.cells) > 1


def _parse(sheet: Sheet) -> Tables:
    if sheet.header.has(*_BETAS[:3], "tau1"):
        return {"fed_curve_parameters": _svensson(sheet)}
    if sheet.header.has(*_PLAIN.values()):
        return {"rates": _plain(sheet)}
    series = _series(sheet)
    if not series:
        return {}
    rows = sheet.rows({"date": _DATE, **{str(at): at for at in series}})
    is_american = sheet.header.has("1mo", "10yr") or sheet.header.has("pmms30")
    dates = rows.dates("date", usual="month_first" if is_american else None)
    quotes = [
        pd.DataFrame(
            {
                "instrument": instrument,
                "maturity": maturity,
                "date": dates,
                "rate": _published_rates(rows, str(at), instrument),
            }
        )
        for at, (instrument, maturity) in series.items()
    ]
    return {"rates": _without_placeholders(pd.concat(quotes, ignore_index=True).dropna(), rows)}


RATES = Layout(
    "a date column beside tenors (1 Mo, 10 Yr), FRED or H.15 series ids, or instrument, maturity and rate",
    _is_header,
    _parse,
    # Freddie Mac ended most of its series in November 2022.
    has_ragged_rows=lambda header: header.has("pmms30"),
)


def _series(sheet: Sheet) -> dict[int, tuple[str, float]]:
    """The instrument and maturity of each column that holds rates. Other columns are reported."""
    columns = {
        at: cell for at, cell in enumerate(sheet.grid.header) if cell and at not in sheet.header.positions(_DATE)
    }
    tenors_are = _tenors_instrument(sheet, list(columns.values()))
    series, unknown = {}, []
    for at, cell in columns.items():
        name = label(cell) if _known_series(label(cell)) else name_and_unit(cell)[0]
        if tenors_are and (tenor := _TENOR.fullmatch(cell)) and (number := float(re.sub("[_,]", ".", tenor[1]))):
            series[at] = (tenors_are, number / (12 if tenor[2] else 1))
        elif known := _known_series(
            label(sheet.origin.stems[0].partition(" ")[0]) if name in ("value", "rate") else name
        ):
            series[at] = known
        elif name not in ("bc30yeardisplay", "realtimestart", "realtimeend") and not name.startswith("pmms"):
            unknown.append(cell)
    if unknown:
        message = "columns not read, being no Treasury, swap, LIBOR or mortgage rate by any known name"
        sheet.origin.note("info" if series else "warning", f"{message}: {', '.join(map(shown, unknown[:10]))}")
    return series


def _tenors_instrument(sheet: Sheet, columns: list[str]) -> str | None:
    """Which instrument the columns named by tenor hold, judged from the file's name and title. None: real yields."""
    words = set(re.findall(r"[a-z]+", " ".join([*sheet.origin.stems, *map(" ".join, sheet.grid.above)]).lower()))
    if named := [name for name in ("swap", "libor") if words & {name, f"{name}s"}]:
        return named[0]
    # The Treasury's file of real yields is laid out like that of nominal yields, but starts at five years.
    is_real = words & {"real", "tips"} or [*map(label, columns[:3])] == ["5yr", "7yr", "10yr"]
    return None if is_real else "treasury"


def _known_series(name: str) -> tuple[str, float] | None:
    for pattern, instrument, in_a_year in _SERIES:
        if (match := re.fullmatch(pattern, name)) and (number := float(match[match.lastindex or 0])):
            return instrument, number / in_a_year
    return None


def _published_rates(rows: Rows, name: str, instrument: str) -> pd.Series:
    """Publishers quote percent to two decimals, LIBOR aside. Small numbers with more have been divided by someone."""
    rates = rows.fractions(name, usual="percent")
    finer_than_published = (rates * 1e4 - (rates * 1e4).round()).abs() > 1e-3
    if instrument != "libor" and rates.abs().max() < _HIGHEST_RATE / 100 and finer_than_published.any():
        rates = rows.fractions(name)
    _refuse_impossible(rates, rows, name)
    return rates


def _refuse_impossible(rates: pd.Series, rows: Rows, name: str) -> None:
    rows.refuse((rates > _HIGHEST_RATE) | (rates < -0.05), name, "is not an interest rate between -5% and 30%")


def _without_placeholders(quotes: pd.DataFrame, rows: Rows) -> pd.DataFrame:
    """Some files write 0 for a tenor that was not quoted that day."""
    zero = quotes["rate"] == 0
    if not zero.any():
        return quotes
    by_day = quotes.assign(rate=quotes["rate"].mask(zero)).sort_values("maturity").groupby(["instrument", "date"])
    shortest_quote = by_day["rate"].transform("first").reindex(quotes.index)
    only_bills = by_day["maturity"].transform("max").reindex(quotes.index) <= 1
    real = (quotes["maturity"] <= 1) & ((shortest_quote < _NEAR_ZERO) | (shortest_quote.isna() & only_bills))
    if (placeholder := zero & ~real).any():
        rows.origin.note("info", f"{placeholder.sum():,} rates of exactly 0 were read as not quoted")
    return quotes[~placeholder]


def _plain(sheet: Sheet) -> pd.DataFrame:
    rows = sheet.rows({"date": _DATE, **_PLAIN}, report_others=True)
    quotes = pd.DataFrame(
        {
            "instrument": rows.keywords("instrument", required=True),
            "maturity": rows.numbers("maturity"),
            "date": rows.dates("date"),
            "rate": rows.fractions("rate", largest=_HIGHEST_RATE),
        }
    )
    rows.refuse(~quotes["instrument"].isin(_INSTRUMENTS), "instrument", f"is not one of {', '.join(_INSTRUMENTS)}")
    rows.refuse(~quotes["maturity"].between(0, 100, inclusive="right"), "maturity", "is not a term in years")
    _refuse_impossible(quotes["rate"], rows, "rate")
    return quotes.dropna()


def _svensson(sheet: Sheet) -> pd.DataFrame:
    rows = sheet.rows({"date": _DATE, **{name: name for name in (*_BETAS, *_TAUS)}})
    in_percent = (np.abs(rows.parse_numbers(_BETAS).values) > _HIGHEST_RATE).any()
    betas = {name: rows.fractions(name, usual="percent" if in_percent else None) for name in _BETAS}
    curves = pd.DataFrame({"date": rows.dates("date"), **betas, **{name: rows.numbers(name) for name in _TAUS}})
    # Before 1980 the Fed fitted one hump, and wrote -999.99 for the decay of the second.
    one_hump = ~(curves["tau2"] > 0)
    rows.refuse(curves["tau1"] <= 0, "tau1", "is not above zero")
    rows.refuse(one_hump & (curves["beta3"].abs() > 0), "beta3", "has no TAU2 beside it")
    curves.loc[one_hump, ["beta3", "tau2"]] = [0.0, np.nan]
    return curves.dropna(subset=[*_BETAS, "tau1"])
