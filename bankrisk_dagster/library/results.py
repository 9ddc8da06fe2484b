"""The class `bankrisk_dagster.Results`."""

import datetime
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Literal

from bankrisk_dagster.engine.publish import results as published
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.library.panel import PanelQuery
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.present.banks import check_basis
from bankrisk_dagster.present.lists import chosen_banks, rows_of_list
from bankrisk_dagster.present.notices import notices
from bankrisk_dagster.present.table_files import tables_to_export

if TYPE_CHECKING:
    import pandas as pd


class Results:
    """What a run has published. The file is open only during a call, so each call sees the latest run.

    Args:
        out: the run's output folder. The default is `$BANKRISK_OUT`, else `./out`.

    Example:
        >>> Results("out").panel(["roa", "cre_to_capital", "srisk"], start="2019-01-01")  # doctest: +SKIP
    """

    def __init__(self, out: str | os.PathLike[str] | None = None) -> None:
        self._database = Locations.resolve(out=out).database
        with self._opened():
            pass

    @contextmanager
    def _opened(self) -> Iterator[published.Results]:
        with published.open_results(self._database) as results:
            results.read_as_current()
            yield results

    @property
    def notices(self) -> list[str]:
        """What to know before quoting a figure: that the data is fictional, or that a source ends early."""
        with self._opened() as results:
            return [line.strip() for line in notices(results) if line]

    def table(self, name: str, *, list: str | None = None) -> "pd.DataFrame":
        """A published table or, with `list`, its rows about the banks of that list."""
        with self._opened() as results:
            tables_to_export(results, [name], everything=False)
            key = catalog.tables()[name].key if name in catalog.tables() else ()
            return results.frame(
                f'FROM "{name}" WHERE {rows_of_list(results, name, list)} ORDER BY {", ".join(key) or "ALL"}'
            )

    def panel(
        self,
        figures: str | Sequence[str],
        *,
        banks: str | int | Sequence[str | int] = (),
        list: str | None = None,
        basis: Literal["call_bank", "y9c", "call_group"] | None = None,
        start: str | datetime.date | None = None,
        end: str | datetime.date | None = None,
        as_known: bool = False,
        adjust_for_mergers: bool = False,
    ) -> "pd.DataFrame":
        """One row for each bank and quarter, with the figures, their cautions and the bank's fate.

        Args:
            figures: columns of any tables by bank and date, as `roa` or `lrmes.beta`. A market figure is that of the
                bank's stock, or its holder's, on the quarter's last trading day.
            banks: named as for `bankrisk show`. With neither these nor `list`, all banks.
            list: the name of a file in `lists/`.
            basis: the default is `call_bank` for all banks, and each one's own filing for those that are named.
            as_known: take the filing that was public on the quarter's last day; `filed_for` gives its date. The fate
                is hindsight all the same, and an amended filing stands as amended.
            adjust_for_mergers: take growth net of acquisitions. Unless `as_known`, also fold each bank into the one
                that has absorbed it by `end`: amounts are summed, and other numbers are weighted by assets.

        Raises:
            BankriskError: a figure, bank or list is unknown, or a name fits several banks.
        """
        check_basis(basis)
        with self._opened() as results:
            named = chosen_banks(results, banks, list)
            query = PanelQuery(
                figures=tuple(dict.fromkeys([figures] if isinstance(figures, str) else figures)),
                banks=None if named is None else [bank.id for bank in named],
                basis=basis or (None if banks or list else "call_bank"),
                start=_day(start, datetime.date.min),
                end=_day(end, datetime.date.max),
                lag_days=results.settings["filings"]["known_after_days"] if as_known else None,
                adjust_for_mergers=adjust_for_mergers,
            )
            return query.frame(results)

    def stress(
        self,
        *,
        rates: float = 0,
        loss: Mapping[str, float] | None = None,
        run: float = 0,
        scenario: str | None = None,
        threshold: float = 4,
        banks: str | int | Sequence[str | int] = (),
        list: str | None = None,
        basis: Literal["call_bank", "y9c", "call_group"] | None = None,
        date: str | datetime.date | None = None,
    ) -> "pd.DataFrame":
        """Each bank's capital right after a shock, as `bankrisk stress` gives it. Ratios come back as fractions.

        Args:
            rates: a shift of all rates, from -300 to 500 basis points.
            loss: the percentage that is lost on each category of loans, as `{"cre": 10}`.
            run: the percentage of uninsured deposits that leaves.
            scenario: in place of `loss`, start from the lowest capital under this scenario.
            threshold: in percent, for the leverage ratio and for marked equity over assets.
            banks, list, basis: as for `panel`.
            date: take the last quarter up to this day. The default is the last well-covered one that allows the shock.

        Raises:
            BankriskError: a shock is out of range, or a name is unknown. A bank whose data cannot support the shock
                gets the cause in `status`, and no figures.
        """
        import pandas as pd

        from bankrisk_dagster.measures.stress.what_if import WhatIf

        with self._opened() as results:
            named = chosen_banks(results, banks, list)
            asked = WhatIf.of(rates, loss or {}, run, threshold, scenario, banks=named, basis=basis)
            frame = pd.DataFrame(asked.table(results, _day(date, datetime.date.max) if date else None))
        flags = {name: "boolean" for name in frame if str(name).endswith(("_below", "cannot_pay"))}
        return frame.astype(flags | {"report_date": "datetime64[s]"}).sort_values("leverage_ratio", ignore_index=True)


def _day(given: str | datetime.date | None, otherwise: datetime.date) -> datetime.date:
    try:
        return datetime.date.fromisoformat(str(given)[:10]) if given else otherwise
    except ValueError:
        raise BankriskError(f"{given!r} is not a date such as 2019-12-31") from None
