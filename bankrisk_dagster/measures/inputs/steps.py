"""The raw tables: each part of the data folder, read and with its duplicates resolved."""

import pandas as pd
import pyarrow as pa

from bankrisk_dagster.engine.build.reading import logged, read_part, resolved
from bankrisk_dagster.engine.build.spool import Spool
from bankrisk_dagster.engine.build.steps import Run, step
from bankrisk_dagster.engine.fingerprints import digest
from bankrisk_dagster.ingest.datasets.crsp_links import in_sequence
from bankrisk_dagster.ingest.datasets.fdic import FDIC, whole_financials
from bankrisk_dagster.ingest.datasets.filing_quarters import SCHEMAS, merged_quarter, quarters_in
from bankrisk_dagster.ingest.datasets.filings import filings_layout
from bankrisk_dagster.ingest.datasets.firms import FIRMS, best_firm_rows
from bankrisk_dagster.ingest.datasets.holding_companies import IDENTITIES, latest_identities
from bankrisk_dagster.ingest.datasets.rates import RATES
from bankrisk_dagster.ingest.datasets.structure import STRUCTURE
from bankrisk_dagster.ingest.parse_cache import gather
from bankrisk_dagster.settings.inputs import InputSettings

_FORMS = ("y9c", "call")


@step(*SCHEMAS, "holding_companies", reads=_FORMS, seeds=["item_map.csv"])
def load_filings(inputs: InputSettings, run: Run) -> dict[str, pa.RecordBatchReader | pd.DataFrame]:
    files = {form: read_part(form, filings_layout(form), inputs, run) for form in _FORMS}
    spools = {name: Spool(run.locations.work) for name in SCHEMAS}
    sources = {form: quarters_in(files[form]) for form in _FORMS}
    # An entry of the parse cache is named for its file's content and for how it was read.
    versions = {
        quarter: digest([file.entry.name for form in _FORMS for file in sources[form].get(quarter, [])])
        for form in _FORMS
        for quarter in sources[form]
    }
    for number, quarter in enumerate(outdated := run.outdated(versions)):
        run.advance(number, len(outdated), f"merging {quarter}")
        with logged(run, quarter) as issues:
            for form in (form for form in _FORMS if quarter in sources[form]):
                for name, rows in merged_quarter(form, quarter, sources[form][quarter], issues).items():
                    spools[name].add(rows)
    holders = latest_identities(gather(files["y9c"], IDENTITIES))
    return {name: spool.rows() for name, spool in spools.items()} | {"holding_companies": holders}


@step("holder_maps", "ownership", "transformations", "fdic_mergers", "fdic_institutions", reads=["structure"])
def load_structure(inputs: InputSettings, run: Run) -> dict[str, pd.DataFrame]:
    files = read_part("structure", STRUCTURE, inputs, run)
    dates = {"holder_maps": "as_of", "ownership": "start_date", "transformations": "date", "fdic_mergers": "date"}
    banks = gather(files, "fdic_institutions")
    # Names and places change, so the newest file's count without a word.
    newest = (
        banks.sort_values("as_of", kind="stable", na_position="first").drop_duplicates("fdic_cert", keep="last")
        if len(banks)
        else banks
    )
    return {table: resolved(files, table, run, date) for table, date in dates.items()} | {"fdic_institutions": newest}


@step("fdic_financials", "bank_failures", reads=["fdic"])
def load_fdic(inputs: InputSettings, run: Run) -> dict[str, pd.DataFrame]:
    files = read_part("fdic", FDIC, inputs, run)
    with logged(run) as issues:
        financials = whole_financials(gather(files, "fdic_financials"), issues)
    return {"fdic_financials": financials, "bank_failures": resolved(files, "bank_failures", run, "date")}


@step("rates", "fed_curve_parameters", reads=["rates"])
def load_rates(inputs: InputSettings, run: Run) -> dict[str, pd.DataFrame]:
    files = read_part("rates", RATES, inputs, run)
    return {
        "rates": resolved(files, "rates", run, "date", subject=["instrument", "maturity"]),
        "fed_curve_parameters": resolved(files, "fed_curve_parameters", run, "date"),
    }


@step("firms", "crsp_links", reads=["firms"])
def firms(inputs: InputSettings, run: Run) -> dict[str, pd.DataFrame]:
    files = read_part("firms", FIRMS, inputs, run)
    with logged(run) as issues:
        return {
            "firms": best_firm_rows(gather(files, "firms"), issues),
            "crsp_links": in_sequence(gather(files, "crsp_links")),
        }
