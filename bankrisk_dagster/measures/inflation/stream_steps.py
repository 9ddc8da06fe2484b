"""Each bank's payment streams, and their value under every shock."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from duckdb import DuckDBPyRelation

from bankrisk_dagster.engine.spool import Spool
from bankrisk_dagster.engine.steps import Run, step
from bankrisk_dagster.measures.inflation.claim_steps import ClaimClass, by_filing, claim_classes, curves_at
from bankrisk_dagster.measures.inflation.settings import InflationSettings, Scenario
from bankrisk_dagster.models.ledger import Ledger
from bankrisk_dagster.models.payments import YEARS, Floats, discount_factors, value_change


@step("payment_streams", "stream_revaluations")
def value_payment_streams(
    maturity_buckets: DuckDBPyRelation,
    maturity_positions: DuckDBPyRelation,
    yield_curves: pd.DataFrame,
    inflation: InflationSettings,
    run: Run,
) -> dict[str, Any]:
    classes, shocks = claim_classes(inflation), _shocks(inflation)
    ledgers = {kind.name: kind.ledger(remembers=inflation.method == "vintages") for kind in classes}
    filings = by_filing(maturity_buckets, "concept", "amount", (name for kind in classes for name in kind.concepts))
    filings = filings.join(
        by_filing(maturity_positions.filter("status = 'ok'"), "claim_class", "valued_share", ledgers)
    )
    streams, revaluations = Spool(run.locations.work), Spool(run.locations.work)
    for report_date, rows in filings.groupby("report_date"):
        found = curves_at(yield_curves, report_date, inflation)
        if found is None:
            continue
        run.progress(f"payment streams for {report_date:%Y-%m-%d}")
        (curve_date, curves), quarter = found, rows.droplevel("report_date")
        totals = {name: np.zeros((len(quarter), len(shocks))) for name in _TOTALS}
        for kind in classes:
            ledger, usable = ledgers[kind.name], quarter[kind.name].notna().to_numpy()
            amounts = kind.amounts(quarter[usable]).mul(quarter.loc[usable, kind.name], axis="index")
            ledger.update(report_date, amounts, curves[kind.curve])
            payments, effects = _value(kind, ledger, curves[kind.curve], shocks)
            for name, effect in effects.items():
                totals[name][usable] += effect
                totals[name][~usable] = np.nan
            if usable.any():
                streams.add(
                    _stream_rows(kind, ledger, payments, curves[kind.curve], inflation.shock, report_date, curve_date)
                )
        keys = {
            "rssd_id": quarter.index.repeat(len(shocks)),
            "report_date": report_date,
            "scenario": np.tile(list(shocks), len(quarter)),
        }
        revaluations.add(pa.table(pd.DataFrame(keys | {name: total.ravel() for name, total in totals.items()})))
    return {"payment_streams": streams.rows(), "stream_revaluations": revaluations.rows()}


_TOTALS = ("assets_delta_v", "liabilities_delta_v", "prepayment_effect", "loans_gain", "liabilities_gain")


def _shocks(settings: InflationSettings) -> dict[str, Floats]:
    named = {"today": Scenario(shocks=[0]), "base": Scenario(shocks=[settings.shock])} | settings.scenarios
    return {name: np.interp(YEARS, scenario.maturities, scenario.shocks) for name, scenario in named.items()}


def _value(
    kind: ClaimClass, ledger: Ledger, curve: Floats, shocks: dict[str, Floats]
) -> tuple[Floats, dict[str, Floats]]:
    """A class's payments, and what it adds to each of `_TOTALS` by bank and scenario."""
    payments = ledger.payments()
    changes = np.column_stack([value_change(payments, curve, shock) for shock in shocks.values()])
    gain = (payments @ discount_factors(curve) - ledger.principal.sum(axis=1))[:, None]
    if not kind.is_asset:
        return payments, {"liabilities_delta_v": -changes, "liabilities_gain": -gain}
    effects = {"assets_delta_v": changes} | ({"loans_gain": gain} if kind.portfolio == "loans" else {})
    if kind.contract.prepayment.response:
        moved = [(ledger.payments(curve + shock) if shock.any() else payments, shock) for shock in shocks.values()]
        effects["prepayment_effect"] = np.column_stack(
            [(new - payments) @ discount_factors(curve + shock) for new, shock in moved]
        )
    return payments, effects


def _stream_rows(
    kind: ClaimClass,
    ledger: Ledger,
    payments: Floats,
    curve: Floats,
    shock: float,
    report_date: pd.Timestamp,
    curve_date: pd.Timestamp,
) -> pa.Table:
    rows = pd.DataFrame(
        {
            "rssd_id": ledger.opened.index,
            "report_date": report_date,
            "claim_class": kind.name,
            "curve": kind.curve,
            "curve_date": curve_date,
            "ledger_start": ledger.opened.to_numpy(),
            "principal": ledger.principal.sum(axis=1),
            "present_value": payments @ discount_factors(curve),
            "delta_v": value_change(payments, curve, shock) * (1 if kind.is_asset else -1),
        }
    )
    until_last = np.logical_or.accumulate(payments[:, ::-1] != 0, axis=1)[:, ::-1]
    offsets = np.concatenate([[0], until_last.sum(axis=1).cumsum()]).astype(np.int32)
    lists = pa.ListArray.from_arrays(offsets, payments[until_last].astype(np.float32))
    return pa.table(rows).append_column("payments", lists)
