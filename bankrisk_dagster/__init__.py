"""Risk measures for US banks from public filings and prices. `Results` opens what a run has published."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.3.0"
__all__ = ["Results"]

if TYPE_CHECKING:
    from bankrisk_dagster.library.results import Results
else:

    def __getattr__(name: str) -> object:
        """Imported on first use, so that no command waits for it."""
        if name == "Results":
            return import_module(f"{__name__}.library.results").Results
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
