"""The test of the scorecard's flags."""

import pandas as pd

from bankrisk_dagster.engine.build.steps import step


@step()
def scorecard_test(scorecard_outcomes: pd.DataFrame) -> pd.DataFrame:
    from bankrisk_dagster.models.flag_study import compare_flagged

    flags = [name for name in scorecard_outcomes if name.startswith("flag_")]
    rows = [
        {"episode": episode, "flag": flag.removeprefix("flag_"), "outcome": name}
        | compare_flagged(banks[flag], outcome)
        for episode, banks in scorecard_outcomes.groupby("episode")
        for name, outcome in (
            ("stock_return", banks["stock_return"]),
            ("holder_failure", banks["failed"].where(banks["basis"] == "y9c")),
            ("bank_failure", banks["failed"].where(banks["basis"] == "call_bank")),
        )
        for flag in flags
    ]
    return pd.DataFrame([row for row in rows if row["flagged_banks"] or row["other_banks"]])
