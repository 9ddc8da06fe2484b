"""A ledger's move from one quarter to the next. Arrays have a row for each holder and a column for each slot."""

import numpy as np

from bankrisk_dagster.models._kernels.compiling import kernel


@kernel
def aged(
    principal: np.ndarray, coupons: np.ndarray, share_left: np.ndarray, market: np.ndarray, not_called: float
) -> tuple[np.ndarray, np.ndarray]:
    """The principal and coupons a quarter later. Of claims that pay more than the `market`, some are called."""
    left, moved = np.zeros(principal.shape), np.zeros(principal.shape)
    for holder in range(principal.shape[0]):
        for slot in range(1, principal.shape[1]):
            coupon = moved[holder, slot - 1] = coupons[holder, slot]
            staying = not_called if coupon > market[slot] else 1.0
            left[holder, slot - 1] = principal[holder, slot] * staying * share_left[holder, slot]
    return left, moved


@kernel
def pooled(
    principal: np.ndarray, coupons: np.ndarray, kept: np.ndarray, issued: np.ndarray, market: np.ndarray
) -> None:
    """Keep the share `kept` of each claim, and pool it with those `issued` at the market rate, at their mean coupon."""
    for holder in range(principal.shape[0]):
        for slot in range(principal.shape[1]):
            old = principal[holder, slot] * kept[holder, slot]
            total = principal[holder, slot] = old + issued[holder, slot]
            share = old / total if total > 0 else 0.0
            coupons[holder, slot] = market[slot] + share * (coupons[holder, slot] - market[slot])
