"""Applies a shock to the published positions of one quarter."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from bankrisk_dagster.engine.database_files import quoted
from bankrisk_dagster.engine.publish.results import Results
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.measures.stress.shocks import GRID, Positions, Shock, breaking_points, losses_from
from bankrisk_dagster.present.banks import Bank, check_basis
from bankrisk_dagster.present.dates import is_thin

USUAL_THRESHOLD = 4.0
_CHANGES = ("securities_change", "loans_change", "liabilities_change")
_QUARTERS_TRIED = 16
_IS_EARLY = is_thin("fdic_financials", "if(own.source = 'fdic', 'fdic', own.basis)", "own.report_date")
_POSITIONS = f"""
    SELECT
        own.*, known.fate, {_IS_EARLY} AS is_early,
        if($scenario IS NULL, 0, projected.capital_fall) AS scenario_loss,
        if($scenario IS NULL, 'ok', coalesce(projected.status, 'it has no such projection')) AS projection,
        coalesce(projected.caution, own.doubt) AS caution
    FROM (FROM stress_positions AS own WHERE report_date = $day AND {{chosen}}) AS own
    LEFT JOIN institutions AS known USING (bank)
    LEFT JOIN (FROM projected_capital WHERE report_date = $day AND scenario = $scenario) AS projected
        USING (basis, bank)
    QUALIFY row_number() OVER (PARTITION BY bank ORDER BY basis = 'call_group') = 1 ORDER BY bank"""
_SENSITIVITIES = f"""
    SELECT bank, basis_points, {", ".join(f"sum(coalesce({name}, 'nan') ORDER BY member)" for name in _CHANGES)}
    FROM (FROM stress_positions AS own WHERE report_date = $day AND loans_gain IS NOT NULL AND {{chosen}}
        QUALIFY row_number() OVER (PARTITION BY bank ORDER BY basis = 'call_group') = 1) AS own
    JOIN (
        SELECT unnest([true, false]) AS is_bank, unnest([rssd_id, group_rssd_id]) AS filer, rssd_id AS member
        FROM holders WHERE report_date = $day
    ) ON filer = own.rssd_id AND is_bank = (basis = 'call_bank')
    JOIN (SELECT * RENAME (rssd_id AS member) FROM rate_sensitivities WHERE report_date = $day) USING (member)
    GROUP BY ALL"""


@dataclass(frozen=True)
class WhatIf:
    shock: Shock
    threshold: float
    scenario: str | None = None
    banks: Sequence[Bank] | None = None
    basis: str | None = None

    @classmethod
    def of(
        cls,
        rates: float,
        losses: Mapping[str, float],
        run: float,
        threshold: float,
        scenario: str | None,
        **chosen: Any,
    ) -> "WhatIf":
        """From basis points and percentages, as users give them."""
        if not 0 <= threshold <= 100:
            raise BankriskError(f"the threshold must be from 0 to 100 percent, not {threshold:g}")
        if scenario and losses:
            raise BankriskError("a scenario has loan losses of its own; give either it or losses")
        check_basis(chosen.get("basis"))
        return cls(Shock.of(rates, losses, run), threshold / 100, scenario and scenario.lower(), **chosen)

    def table(self, results: Results, day: date | None) -> dict[str, np.ndarray]:
        """A row for each bank. Without `day`, of the last well-covered quarter in which most assets can be shocked."""
        quarters = self._quarters(results, day)
        if not quarters:
            when = f" as early as {day}" if day else ""
            raise BankriskError(
                f"there are no filings to start from{when}; results of an earlier release need a new run"
            )
        for quarter in [] if day else quarters:
            banks = self._positions(results, quarter)
            # The few who file early do not count, however large they are.
            assets = np.where(banks["is_early"].astype(bool), 0, np.nan_to_num(banks["total_assets"]))
            if assets[self._status(banks) == "ok"].sum() > assets.sum() / 2:
                return self._outcome(banks, quarter)
        return self._outcome(self._positions(results, quarters[0]), quarters[0])

    @property
    def _chosen(self) -> str:
        if self.banks is None:
            return f"own.basis = {quoted(self.basis or 'call_bank')}"
        named = f"own.bank IN ({', '.join([*(quoted(bank.id) for bank in self.banks), 'NULL'])})"
        return named + (f" AND own.basis = {quoted(self.basis)}" if self.basis else "")

    def _quarters(self, results: Results, day: date | None) -> list[date]:
        conditions = [self._chosen, f"report_date <= DATE '{day or date.max}'"]
        if not day:
            conditions.append(f"NOT {_IS_EARLY}")
        if self.scenario:
            known = [row["scenario"] for row in results.rows("SELECT DISTINCT scenario FROM scenario_rates ORDER BY 1")]
            if self.scenario not in known:
                raise BankriskError(f"there is no scenario {self.scenario!r}; choose from {', '.join(known)}")
            conditions.append(
                f"report_date IN (SELECT report_date FROM scenario_rates WHERE scenario = {quoted(self.scenario)})"
            )
        sql = f"SELECT DISTINCT report_date FROM stress_positions AS own WHERE {' AND '.join(conditions)}"
        return [row["report_date"] for row in results.rows(f"{sql} ORDER BY 1 DESC LIMIT {_QUARTERS_TRIED}")]

    def _positions(self, results: Results, day: date) -> dict[str, np.ndarray]:
        given = {"day": day, "scenario": self.scenario}
        found = results.connection.execute(_POSITIONS.format(chosen=self._chosen), given).fetchnumpy()
        banks = {name: _filled(column) for name, column in found.items()}
        sql = _SENSITIVITIES.format(chosen=self._chosen)
        ids, points, *changes = results.connection.execute(sql, {"day": day}).fetchnumpy().values()
        row_of = {bank: row for row, bank in enumerate(banks["bank"])}
        for name, values in zip(_CHANGES, changes, strict=True):
            banks[name] = np.where(GRID == 0, 0, np.full((len(row_of), len(GRID)), np.nan))
            banks[name][[row_of[bank] for bank in ids], np.searchsorted(GRID, points)] = values
        return banks

    def _status(self, banks: Positions) -> np.ndarray:
        losses, is_holder = losses_from(self.shock, banks), banks["basis"] == "y9c"
        no_marks = np.where(
            is_holder,
            "it needs its banks' Call Reports of that quarter, and that they hold three quarters of its assets",
            "it needs the maturities in a usable Call Report of that quarter, and Treasury yields",
        ).astype(object)
        lacks_marks = np.isnan(banks["loans_gain"])
        causes: list[tuple[np.ndarray, Any]] = [
            (banks["status"] != "ok", banks["status"]),
            (banks["projection"] != "ok", banks["projection"]),
            (np.isnan(losses.credit), "no loan losses: its source does not give these categories of loans"),
            (np.isnan(losses.marked_rates), "no rate shock: " + no_marks),
            (np.isnan(losses.run) & lacks_marks, "no run: " + no_marks),
            (
                np.isnan(losses.run) & np.isnan(banks["uninsured_deposits"]),
                "no run: its uninsured deposits are not known",
            ),
            (
                np.isnan(losses.regulatory),
                "its cash, its securities or whether their marks count in capital is not known",
            ),
        ]
        return np.select([applies for applies, _ in causes], [cause for _, cause in causes], "ok")

    def _outcome(self, banks: Positions, day: date) -> dict[str, np.ndarray]:
        losses, status, figures = losses_from(self.shock, banks), self._status(banks), dict[str, np.ndarray]()
        for ratio, capital, base, loss in (
            ("leverage_ratio", "tier1_capital", "leverage_assets", losses.regulatory),
            ("cet1_ratio", "cet1_capital", "risk_weighted_assets", losses.regulatory),
            ("marked_ratio", "marked_equity", "total_assets", losses.marked),
        ):
            figures[f"{ratio}_start"] = _over(banks[capital], banks[base])
            figures[ratio] = _over(banks[capital] - loss, banks[base])
        parts = {"credit": losses.credit, "rate": losses.rates, "run": losses.run}
        figures |= {f"{name}_loss": loss for name, loss in parts.items()}
        figures |= {f"{name}_share": _over(loss, losses.regulatory) for name, loss in parts.items()}
        figures["marked_rate_loss"] = losses.marked_rates
        figures["marked_credit_share"] = _over(losses.credit, losses.marked)
        figures["marked_rate_share"] = _over(losses.marked_rates, losses.marked)
        for prefix, ratio in (("", "leverage_ratio"), ("marked_", "marked_ratio")):
            for flag, values in (("was_below", figures[f"{ratio}_start"]), ("is_below", figures[ratio])):
                figures[prefix + flag] = np.where(np.isnan(values), np.nan, values < self.threshold)
        figures |= {"cannot_pay": losses.cannot_pay} | breaking_points(self.shock, banks, self.threshold)
        table = {name: banks[name] for name in ("bank", "name", "basis")}
        table |= {"report_date": np.full(len(status), day), "total_assets": banks["total_assets"]}
        table |= {name: np.where(status == "ok", values, np.nan) for name, values in figures.items()}
        table |= {"status": status, **{name: banks[name] for name in ("caution", "fate")}}
        return self._with_absent(table, day)

    def _with_absent(self, table: dict[str, np.ndarray], day: date) -> dict[str, np.ndarray]:
        """A bank that was named gets a row even if it has no filing."""
        absent = [
            {
                "bank": bank.id,
                "name": bank.name,
                "report_date": day,
                "fate": bank.fate,
                "status": f"no filing for {day}",
            }
            for bank in self.banks or ()
            if bank.id not in table["bank"]
        ]
        return {
            name: np.append(column, np.array([row.get(name) for row in absent], column.dtype))
            for name, column in table.items()
        }


def _filled(column: np.ndarray) -> np.ndarray:
    """NaN for a missing number, and None for anything else."""
    if column.dtype.kind == "f":
        return np.ma.filled(column, np.nan)
    return np.where(np.ma.getmaskarray(column), np.array(None), np.ma.getdata(column).astype(object))


def _over(amounts: np.ndarray, bases: np.ndarray) -> np.ndarray:
    ratios: np.ndarray = amounts / np.where(bases == 0, np.nan, bases)
    return ratios
