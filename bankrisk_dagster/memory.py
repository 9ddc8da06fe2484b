"""How often Python looks for garbage."""

import gc


def collect_garbage_rarely() -> None:
    """Dagster and pandas load a million objects that live to the end, and the collector need not keep visiting them."""
    gc.set_threshold(700_000, 20, 100)
