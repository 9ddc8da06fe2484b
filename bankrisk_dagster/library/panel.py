"""The query behind `Results.panel`."""

from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING

from bankrisk_dagster.engine.database_files import quoted
from bankrisk_dagster.engine.publish.results import Results
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.present.any_figure import AnyFigure, figure_named

if TYPE_CHECKING:
    import pandas as pd

_ORGANIC = {f"{line}_growth": f"organic_{line}_growth" for line in ("asset", "loan", "deposit")}
# These rest on later data: CSI on the conditions of the last quarter, and the others on what followed.
_HINDSIGHT = ("csi.csi", "csi.zone", "csi.conditions", "csi.distressed", "failure_risk.failed", "scorecard_outcomes.")

# A bank's holder is the one that it had then.
_FILINGS = """
    SELECT
        own.basis, own.bank, own.rssd_id, own.name, own.total_assets AS size, own.report_date AS filed_for,
        {quarter} AS report_date, coalesce(own.fdic_cert, known.main_fdic_cert) AS fdic_cert,
        coalesce(holders.group_rssd_id, map.holder_rssd_id) AS holder
    FROM bank_ratios AS own
    LEFT JOIN institutions AS known USING (bank)
    LEFT JOIN holders ON holders.rssd_id = own.rssd_id AND holders.report_date = own.report_date
    ASOF LEFT JOIN holder_maps AS map ON map.rssd_id = own.rssd_id AND map.as_of <= own.report_date
    WHERE {chosen}
    QUALIFY row_number() OVER (PARTITION BY own.bank, own.report_date ORDER BY own.basis = 'call_group') = 1"""
_STOCKS = """
    SELECT rssd_id, (date_trunc('quarter', date) + INTERVAL 3 MONTH)::DATE - 1 AS report_date, ticker, date
    FROM market_inputs WHERE report_date - date <= 7
    QUALIFY row_number() OVER (PARTITION BY rssd_id, report_date ORDER BY date DESC, status = 'ok' DESC, ticker) = 1"""
# Each bank that was bought or merged, with the last of its line of successors.
_SURVIVORS = """
    WITH RECURSIVE chain AS (
        SELECT bank, bank AS survivor, 0 AS steps FROM institutions
        UNION ALL
        SELECT chain.bank, next.bank, steps + 1
        FROM chain JOIN institutions AS own ON own.bank = chain.survivor
        JOIN institutions AS next ON next.rssd_id = own.successor AND next.kind = own.kind
        WHERE own.fate IN ('bought', 'merged', 'sold its bank') AND own.fate_date <= $end AND steps < 20
    )
    SELECT bank, arg_max(survivor, steps) AS survivor FROM chain GROUP BY bank"""


@dataclass(frozen=True)
class PanelQuery:
    figures: tuple[str, ...]
    banks: list[str] | None
    basis: str | None
    start: date
    end: date
    lag_days: int | None
    """Set if a filing counts only from the first quarter end at which it was known."""
    adjust_for_mergers: bool

    def frame(self, results: Results) -> "pd.DataFrame":
        figures = {name: self._figure(name) for name in self.figures}
        is_folded = self.adjust_for_mergers and self.lag_days is None
        survivors = (
            _SURVIVORS.replace("$end", f"DATE '{self.end}'")
            if is_folded
            else "SELECT bank, bank AS survivor FROM institutions"
        )
        sql = f"""
            WITH survivors AS ({survivors}), filings AS ({self._filings()}), stocks AS ({_STOCKS}),
            figures AS ({self._joined(figures)}),
            panel AS ({self._folded(figures) if is_folded else "FROM figures"})
            SELECT
                panel.bank, known.rssd_id, coalesce(panel.name, known.name) AS name, basis, report_date,
                {"filed_for, " if self.lag_days is not None else ""}panel.ticker,
                {"".join(f'figure_{at} AS "{name}", ' for at, name in enumerate(figures))}panel.caution,
                known.fate, known.fate_date, known.successor
            FROM panel LEFT JOIN institutions AS known USING (bank) ORDER BY panel.bank, report_date"""
        return results.frame(sql)

    def _figure(self, name: str) -> AnyFigure:
        figure = figure_named(name)
        if self.lag_days is not None and f"{figure.table.name}.{figure.column.name}".startswith(_HINDSIGHT):
            raise BankriskError(
                f"{name} rests on later data, so it was not known at the time. failure_risk.csi does not"
            )
        is_growth = self.adjust_for_mergers and figure.column.name in _ORGANIC
        return figure_named(_ORGANIC[figure.column.name]) if is_growth else figure

    def _filings(self) -> str:
        known_on = f"own.report_date + {self.lag_days or 0:d}"
        quarter = f"(date_trunc('quarter', {known_on}) + INTERVAL 3 MONTH)::DATE - 1"
        chosen = [f"{quarter} BETWEEN DATE '{self.start}' AND DATE '{self.end}'"]
        chosen += [f"own.basis = {quoted(self.basis)}"] if self.basis else []
        if self.banks is not None:
            ids = ", ".join([*map(quoted, self.banks), "NULL"])
            chosen.append(f"own.bank IN (SELECT bank FROM survivors WHERE survivor IN ({ids}) OR bank IN ({ids}))")
        return _FILINGS.format(quarter=quarter, chosen=" AND ".join(chosen))

    def _joined(self, figures: dict[str, AnyFigure]) -> str:
        joins, cautions = [], {}
        for at, figure in enumerate(figures.values()):
            if figure.link == "ticker":
                same_row = f"t{at}.ticker = stock.ticker AND t{at}.date = stock.date"
            else:
                same_row = f"t{at}.{figure.link} = filings.{figure.link} AND t{at}.report_date = filings.filed_for"
            if figure.link in ("bank", "rssd_id"):
                same_row += f" AND t{at}.basis = filings.basis"
            joins.append(f"LEFT JOIN ({figure.rows}) AS t{at} ON {same_row}")
            cautions[figure.table.name] = f"'{figure.table.name}: ' || t{at}.caution"
        return f"""
            SELECT
                filings.*, stock.ticker, {"".join(f"t{at}.value AS figure_{at}, " for at in range(len(figures)))}
                nullif(concat_ws('; ', {", ".join([*cautions.values(), "NULL"])}), '') AS caution
            FROM filings
            LEFT JOIN stocks AS own ON own.rssd_id = filings.rssd_id AND own.report_date = filings.report_date
            LEFT JOIN stocks AS stock
                ON stock.rssd_id = coalesce(own.rssd_id, filings.holder) AND stock.report_date = filings.report_date
            {" ".join(joins)}"""

    def _folded(self, figures: dict[str, AnyFigure]) -> str:
        def own(column: str) -> str:
            return f"arg_max_null({column}, (parts.bank = survivor, size))"

        def combined(column: str, figure: AnyFigure) -> str:
            # Banks that merge may have shared one stock already, so a market figure stays the survivor's.
            if figure.link == "ticker" or figure.column.type != "DOUBLE":
                return own(column)
            is_amount = figure.column.unit == "millions"
            total = (
                f"sum({column} ORDER BY parts.bank)"
                if is_amount
                else f"sum({column} * size ORDER BY parts.bank) / sum(size ORDER BY parts.bank)"
            )
            return f"CASE WHEN count(*) = 1 THEN min({column}) WHEN count({column}) = count(*) THEN {total} END"

        columns = [f"{combined(f'figure_{at}', figure)} AS figure_{at}" for at, figure in enumerate(figures.values())]
        note = "format('pro forma sum of {} banks that have since merged, with ratios weighted by assets', count(*))"
        return f"""
            SELECT
                survivor AS bank, report_date, {own("basis")} AS basis, {own("ticker")} AS ticker,
                max(name) FILTER (parts.bank = survivor) AS name, {"".join(f"{column}, " for column in columns)}
                nullif(concat_ws('; ', if(count(*) > 1, {note}, NULL), {own("caution")}), '') AS caution
            FROM (
                SELECT figures.*, coalesce(survivor, bank) AS survivor FROM figures LEFT JOIN survivors USING (bank)
            ) AS parts
            GROUP BY survivor, report_date"""
