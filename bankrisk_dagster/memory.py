"""How soon memory is given back."""

import gc
import os


def collect_garbage_rarely() -> None:
    """Dagster and pandas load a million objects that live to the end, and the collector need not keep visiting them."""
    gc.set_threshold(700_000, 20, 100)


def let_duckdb_reuse_memory() -> None:
    """Call it before DuckDB loads. Its allocator frees idle pages so soon that each query must fault them in again."""
    os.environ.setdefault("DUCKDB_JE_MALLOC_CONF", "dirty_decay_ms:10000")
