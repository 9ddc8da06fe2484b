"""What a thread or a cluster's worker computes: one model, taken through some quarters."""

from typing import Any

import pandas as pd

from bankrisk_dagster.measures.inflation.claim_steps import Filings, QuarterCurves
from bankrisk_dagster.measures.inflation.class_model import ClassModel
from bankrisk_dagster.measures.inflation.securities_model import SecuritiesModel

Model = ClassModel | SecuritiesModel


def through_quarters(
    model: Model, filings: dict[pd.Timestamp, Filings], curves: QuarterCurves, first_wanted: pd.Timestamp
) -> tuple[Model, dict[pd.Timestamp, Any]]:
    """The model after the last quarter, and its results from `first_wanted` on."""
    results = {}
    for report_date, rows in filings.items():
        if report_date >= first_wanted:
            results[report_date] = model.update(report_date, rows, curves)
        elif isinstance(model, ClassModel):
            model.advance(report_date, rows, curves)
        else:
            model.update(report_date, rows, curves)
    return model, results
