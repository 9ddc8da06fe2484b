"""The merger adjustment behind the exhibits' sample."""

import pandas as pd

from bankrisk_dagster.engine.build.steps import step
from bankrisk_dagster.measures.inflation.settings import InflationSettings
from bankrisk_dagster.models.mergers import survivors


@step()
def merger_links(holders: pd.DataFrame, mergers: pd.DataFrame, inflation: InflationSettings) -> pd.DataFrame:
    filings = holders[holders["report_date"] <= pd.Timestamp(inflation.sample_end or pd.Timestamp.max)]
    if filings.empty:
        return pd.DataFrame()
    mergers = mergers.dropna(subset="predecessor_rssd_id").astype({"predecessor_rssd_id": "int64"})
    # Quarters missing from the data folder split it into panels, since no filings are unbroken across them.
    quarters = filings["report_date"].dt.year * 4 + filings["report_date"].dt.quarter
    panels = filings.groupby(quarters - quarters.rank(method="dense"))
    return pd.concat(_links(panel, mergers) for _, panel in panels)


def _links(filings: pd.DataFrame, mergers: pd.DataFrame) -> pd.DataFrame:
    last = filings.sort_values("report_date").drop_duplicates("rssd_id", keep="last").set_index("rssd_id")
    survivor = filings["rssd_id"].map(survivors(last["report_date"], mergers))
    return filings[["rssd_id", "report_date"]].assign(
        survivor_rssd_id=survivor,
        final_holder_rssd_id=survivor.map(last["group_rssd_id"]),
        panel_end=filings["report_date"].max(),
    )
