"""The formula, settings and stored inputs behind one figure."""

import json
import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from bankrisk_dagster.engine import catalog
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.measures.inflation import explain as filing_measures
from bankrisk_dagster.measures.market import explain as market_measures
from bankrisk_dagster.present.banks import Bank, latest_row, printable
from bankrisk_dagster.present.figures import Figure, Row, cautions_in, lines
from bankrisk_dagster.engine.results import Results


@dataclass(frozen=True)
class Measure:
    figures: Callable[[Results, Row], list[Figure]]
    settings: str
    """The sections, or single settings, that bear on it."""
    built_on: str = ""
    """Measures whose inputs it shows too."""


_TIMING = "filings.known_after_days filings.expires_after_days filings.separate_accounts_excluded"
_INFLATION = (
    "method shock prepayment loan_prepayment deposit_maturity term_over_3y term_over_5y term_over_15y securities_scope"
)

MEASURES = {
    "liquidity_risk": Measure(filing_measures.liquidity_risk, "filings.balance_tolerance"),
    "merton_volatility": Measure(market_measures.merton_volatility, f"merton {_TIMING}"),
    "lrmes": Measure(market_measures.lrmes, "lrmes"),
    "srisk": Measure(market_measures.srisk, f"srisk {_TIMING}", "lrmes"),
    "srisk_c": Measure(market_measures.srisk_c, "srisk_c", "srisk lrmes liquidity_risk"),
    "inflation_losses": Measure(
        filing_measures.inflation_losses,
        " ".join(f"inflation.{name}" for name in _INFLATION.split()) + " curves.swap_spread",
    ),
    "csi": Measure(filing_measures.csi, "csi"),
}


def explain(results: Results, bank: Bank, name: str, day: date | None, basis: str | None) -> str:
    by_ticker = "ticker" in catalog.tables()[name].key
    if by_ticker and basis:
        raise BankriskError(f"--basis applies to measures from filings, and {name} comes from prices")
    row = latest_row(results, name, bank, day, basis=basis)
    if row is None:
        raise BankriskError(_why_none(results, bank, name, day, basis))
    involved = [name, *MEASURES[name].built_on.split()]
    when = row["date" if by_ticker else "report_date"]
    text = [*results.notices, str(bank), f"{name} on {when}, status: {row['status']}"]
    text += [f"Caution: {printable(part)}" for part in cautions_in(row)]
    text += ["", "Formula", *(textwrap.indent(catalog.tables()[table].formula, "  ") for table in involved)]
    text += ["", "Settings", *_settings(results, " ".join(MEASURES[table].settings for table in involved).split())]
    text += ["", "Result and inputs"]
    return "\n".join(text + [line for figure in MEASURES[name].figures(results, row) for line in lines(figure)])


def _settings(results: Results, wanted: list[str]) -> list[str]:
    return [
        f"  {section}.{key} = {json.dumps(value)}"
        for section, values in results.settings.items()
        for key, value in values.items()
        if section in wanted or f"{section}.{key}" in wanted
    ]


def _why_none(results: Results, bank: Bank, name: str, day: date | None, basis: str | None) -> str:
    missing = f"{bank} has no {name}" + (f" on basis {basis}" if basis else "")
    if day and latest_row(results, name, bank, basis=basis):
        return f"{missing} as early as {day}"
    if "ticker" in catalog.tables()[name].key and bank.ticker is None:
        return f"{missing}: it needs a stock, and firms.csv ties no ticker to this RSSD id"
    return f"{missing}: it needs {catalog.tables()[name].needs} that cover this bank"
