"""What differs from the run published before."""

from pathlib import Path

import duckdb
import pandas as pd

from bankrisk_dagster.engine.build.quarters import within
from bankrisk_dagster.engine.build.steps import Run, step
from bankrisk_dagster.engine.database_files import is_damage
from bankrisk_dagster.engine.publish.manifest import changed_quarters
from bankrisk_dagster.measures.audit.previous import previous_results
from bankrisk_dagster.settings.operations import OperationSettings


@step(after=["csi", "srisk", "balance_sheets", "filers", "filing_cells", "item_terms"], always=True)
def changes(operations: OperationSettings, run: Run) -> pd.DataFrame:
    if not run.locations.database.exists():
        return pd.DataFrame()
    sql = Path(__file__).with_name("changes.sql").read_text("utf-8")
    quarters = changed_quarters(run.locations, "filing_cells", run.inputs["filing_cells"])
    sql = sql.replace("$in_changed_quarters", within("report_date", quarters))
    try:
        with previous_results(run):
            return run.warehouse.connection.execute(sql, {"large_srisk_move": operations.large_srisk_move}).df()
    except duckdb.Error as error:
        cause = "it is damaged" if is_damage(error) else str(error).splitlines()[0]
        run.issue("warning", "changes", f"nothing is listed, as the last published database cannot be read: {cause}")
        return pd.DataFrame()
