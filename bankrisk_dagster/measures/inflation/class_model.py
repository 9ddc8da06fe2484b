"""One class of claims at all banks: its payment streams, and their value under every shock."""

import numpy as np
import pandas as pd
import pyarrow as pa

from bankrisk_dagster.measures.inflation.claim_steps import ClaimClass, Filings, QuarterCurves
from bankrisk_dagster.measures.inflation.settings import InflationSettings, Scenario
from bankrisk_dagster.models.ledger import quarter_number
from bankrisk_dagster.models.payments import YEARS, Floats, discount_factors, value_change

EFFECTS = ("assets_delta_v", "liabilities_delta_v", "prepayment_effect", "loans_gain", "liabilities_gain")
SENSITIVITIES = ("securities_change", "loans_change", "liabilities_change")
SENSITIVITY_SHOCKS = (-300, -200, -100, 100, 200, 300, 400, 500)
"""Parallel shifts, in basis points, between which a what-if interpolates."""


def scenario_shocks(settings: InflationSettings) -> dict[str, Floats]:
    named = {"today": Scenario(shocks=[0]), "base": Scenario(shocks=[settings.shock])} | settings.scenarios
    return {name: np.interp(YEARS, scenario.maturities, scenario.shocks) for name, scenario in named.items()}


class ClassModel:
    def __init__(self, kind: ClaimClass, settings: InflationSettings) -> None:
        self.kind, self._ledger, self._shocks = kind, kind.ledger(settings), scenario_shocks(settings)

    def advance(self, report_date: pd.Timestamp, filings: Filings, curves: QuarterCurves) -> Floats:
        """`filings` has each bank's buckets and, under the class's name, the share of them that is valued."""
        amounts = self.kind.amounts(filings, filings.values[self.kind.name])
        return curves.update(self._ledger, self.kind, report_date, amounts)

    def update(
        self, report_date: pd.Timestamp, filings: Filings, curves: QuarterCurves
    ) -> tuple[pa.Table, dict[str, Floats]]:
        """The rows of `payment_streams`, and what the class adds to `EFFECTS` and `SENSITIVITIES` by usable filing."""
        curve = self.advance(report_date, filings, curves)
        payments = self._ledger.payments()
        return self._rows(payments, curve, report_date, curves), self._effects(payments, curve)

    def _effects(self, payments: Floats, curve: Floats) -> dict[str, Floats]:
        kind, ledger, count = self.kind, self._ledger, len(self._shocks)
        shifts = [np.full(len(YEARS), points / 10_000) for points in SENSITIVITY_SHOCKS]
        shocks = [*self._shocks.values(), *shifts]
        changes = np.column_stack([value_change(payments, curve, shock) for shock in shocks])
        gain = (payments @ discount_factors(curve) - ledger.principal.sum(axis=1))[:, None]
        if not kind.is_asset:
            scenarios, shifted = np.hsplit(-changes, [count])
            return {"liabilities_delta_v": scenarios, "liabilities_gain": -gain, "liabilities_change": shifted}
        effects = {"assets_delta_v": changes[:, :count]} | ({"loans_gain": gain} if kind.portfolio == "loans" else {})
        if kind.contract.prepayment.response:
            distinct = {shock.tobytes(): curve + shock for shock in shocks if shock.any()}
            found = {key: (ledger.payments(new) - payments) @ discount_factors(new) for key, new in distinct.items()}
            prepayment = np.column_stack([found.get(shock.tobytes(), np.zeros(len(payments))) for shock in shocks])
            effects["prepayment_effect"], changes = prepayment[:, :count], changes + prepayment
        return effects | {f"{kind.portfolio}_change": changes[:, count:]}

    def _rows(self, payments: Floats, curve: Floats, report_date: pd.Timestamp, curves: QuarterCurves) -> pa.Table:
        kind, ledger, count = self.kind, self._ledger, len(payments)
        until_last = np.logical_or.accumulate(payments[:, ::-1] != 0, axis=1)[:, ::-1]
        offsets = np.concatenate([[0], until_last.sum(axis=1).cumsum()]).astype(np.int32)
        return pa.table(
            {
                "rssd_id": ledger.banks.to_numpy(),
                "report_date": pa.repeat(report_date.date(), count),
                "claim_class": pa.repeat(kind.name, count),
                "curve": pa.repeat(kind.curve, count),
                "curve_date": pa.repeat(curves.dates[quarter_number(report_date)].date(), count),
                "ledger_start": ledger.opened,
                "rates_from": ledger.rates_from,
                "principal": ledger.principal.sum(axis=1),
                "present_value": payments @ discount_factors(curve),
                "delta_v": value_change(payments, curve, self._shocks["base"]) * (1 if kind.is_asset else -1),
                "payments": pa.ListArray.from_arrays(offsets, payments[until_last].astype(np.float32)),
            }
        )
