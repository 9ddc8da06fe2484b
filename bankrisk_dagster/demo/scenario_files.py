"""scenarios/: an invented recession in the Federal Reserve's layout, with its history, and one given as loss rates."""

import numpy as np
import pandas as pd

from bankrisk_dagster.demo.packing import Files, csv
from bankrisk_dagster.demo.world import World

_OFFICE_BUST = "category,loss rate (%)\nall,1\ncre,12\nconstruction,20\n"


def scenario_files(world: World) -> Files:
    steps = np.arange(8)
    yield "scenarios/2023_Historic_Domestic.csv", _path("Actual", "2021Q1", 5.4 - 0.2 * steps, 93 + steps, 93 + steps)
    depth = np.interp(np.arange(1, 14), [0, 7, 13], [0, 1, 0.7])
    recession = _path("Supervisory Severely Adverse", "2023Q1", 4 + 6 * depth, 100 - 30 * depth, 100 - 36 * depth)
    yield "scenarios/2023_Supervisory_Severely_Adverse_Domestic.csv", recession
    yield "scenarios/office_bust.csv", _OFFICE_BUST.encode()


def _path(name: str, first: str, unemployment: np.ndarray, houses: np.ndarray, property_prices: np.ndarray) -> bytes:
    columns = {
        "Scenario Name": name,
        "Date": pd.period_range(first, periods=len(houses), freq="Q").strftime("%Y Q%q"),
        "Unemployment rate": unemployment,
        "House Price Index (Level)": houses,
        "Commercial Real Estate Price Index (Level)": property_prices,
    }
    return csv(pd.DataFrame(columns).round(1))
