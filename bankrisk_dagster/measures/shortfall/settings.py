from typing import Annotated, Literal

from pydantic import Field

from bankrisk_dagster.settings.base import Section


class SriskSettings(Section):
    """SRISK."""

    k: float = Field(default=0.08, gt=0, lt=1)
    """Prudential capital ratio. The `k` column of `firms.csv` overrides it for a firm: 0.055 is usual under IFRS."""
    lrmes: Literal["beta", "simulated", "mes"] = "beta"
    """Which LRMES feeds SRISK, SRISK^C and the cash requirement."""


class SriskCSettings(Section):
    """The add-ons of SRISK^C."""

    low_drawdown_rate: float = Field(default=0.1082, ge=0, le=1)
    """Share of unused C&I commitments drawn in the `low` scenario."""
    high_drawdown_rate: float = Field(default=0.2291, ge=0, le=1)
    """The same in the `high` scenario."""
    low_gamma: float = Field(default=0.341, ge=0)
    """Rise in LRMES for each unit of liquidity risk in the `low` scenario."""
    high_gamma: float = Field(default=0.538, ge=0)
    """The same in the `high` scenario."""
    gamma_source: Literal["settings", "estimated"] = "settings"
    """Take γ from the settings above, or from the return regressions on the loaded data."""
    drawdown_rate_source: Literal["settings", "estimated"] = "settings"
    """Take the drawdown rates from the settings above, or from a fit of system drawdowns on market returns."""
    basis: Literal["own_filing", "call_group"] = "own_filing"
    """Commitments and liquidity risk from the firm's own filing, or from its banks' Call Reports summed. A firm with no
    current filing of its own falls back on the second."""
    as_in_paper_tables: bool = False
    """Leave the factor (1 - k) out of the repricing add-on, as the paper's tables do and its formula does not."""


class CashSettings(Section):
    """The cash requirement."""

    q: float = Field(default=0.94, gt=0, lt=1)
    """Share of asset value recovered in a forced sale."""
    q_grid: list[Annotated[float, Field(gt=0, lt=1)]] = Field(default=[0.94, 0.92, 0.90])
    """The values of q in `cash_requirement_grid`."""


SECTIONS = {"srisk": SriskSettings, "srisk_c": SriskCSettings, "cash": CashSettings}
