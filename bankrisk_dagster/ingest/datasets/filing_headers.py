"""What the regulators and researchers call the columns of a filing."""

import re

from bankrisk_dagster.ingest.formats.labels import name_and_unit
from bankrisk_dagster.ingest.formats.sheets import Header

Y9C_TOTAL_ASSETS = "BHCK2170"
CDR_FILE = re.compile(r"FFIEC[ _]CDR[ _]Call", re.IGNORECASE)

ID = "rssd9001 idrssd id_rssd rssd_id rssd entity bank_rssd_identifier fed_rssd"
DATE = (
    "rssd9999 report_date reporting_period_end_date repdte wrds_report_date call_date date rcon9999 rcfd9999 "
    "bhck9999 quarter"
)
DETAILS = {
    "name": "rssd9017 financial_institution_name institution_name name rssd9010",
    "filing_type": "financial_institution_filing_type rssd_fin_inst_filing_type filing_type",
    "fdic_cert": "fdic_certificate_number rssd9050 fdic_cert cert",
    "holder_rssd_id": "rssd9348",
    "city": "financial_institution_city rssd9130 city",
    "state": "financial_institution_state rssd9200 state",
    "entity_type": "rssd9331",
    "submitted": "last_date_time_submission_updated_on rssd_submission_date submission_date submitted date_submitted "
    "last_update last_updated",
}
FORM_CODES = {
    "y9c": re.compile(r"(?:bh[a-z]{2})[a-z0-9]{1,3}\d"),
    "call": re.compile(r"(?:rcfd|rcon|rcfn|rcfa|rcoa|rcfw|rcow|riad)[a-z0-9]{1,3}\d"),
}


def codes_in(header: Header, form: str) -> list[str]:
    """The form's item codes that head a column."""
    names = {name_and_unit(cell)[0] for cell in header.cells}
    return sorted(name.upper() for name in names if FORM_CODES[form].fullmatch(name))
