"""The parts of a data folder, each with its reader. The quickest to read come first."""

from bankrisk_dagster.ingest.datasets.bank_lists import LISTS
from bankrisk_dagster.ingest.datasets.fdic import FDIC
from bankrisk_dagster.ingest.datasets.filings import filings_layout
from bankrisk_dagster.ingest.datasets.firms import FIRMS
from bankrisk_dagster.ingest.datasets.market.layouts import BALANCE_SHEETS, MARKET_CAPS, PRICES
from bankrisk_dagster.ingest.datasets.rates import RATES
from bankrisk_dagster.ingest.datasets.scenarios import SCENARIOS
from bankrisk_dagster.ingest.datasets.sec import SEC
from bankrisk_dagster.ingest.datasets.stress_tests import STRESS_TESTS
from bankrisk_dagster.ingest.datasets.structure import STRUCTURE
from bankrisk_dagster.ingest.datasets.studies import STUDIES
from bankrisk_dagster.ingest.formats.sheets import Layout

FORMS = ("y9c", "call")


def layouts() -> dict[str, Layout]:
    return {
        "firms": FIRMS,
        "lists": LISTS,
        "market_caps": MARKET_CAPS,
        "balance_sheets": BALANCE_SHEETS,
        "prices": PRICES,
        "rates": RATES,
        "stress_tests": STRESS_TESTS,
        "scenarios": SCENARIOS,
        "studies": STUDIES,
        "sec": SEC,
        "structure": STRUCTURE,
        "fdic": FDIC,
        **{form: filings_layout(form) for form in FORMS},
    }
