"""The item map as tables."""

import pandas as pd

from bankrisk_dagster.engine.build.steps import step
from bankrisk_dagster.ingest.datasets.item_map import item_terms, read_item_map


@step("item_map", "item_terms", seeds=["item_map.csv"])
def load_item_map() -> dict[str, pd.DataFrame]:
    items = read_item_map()
    return {"item_map": items, "item_terms": item_terms(items)}
