import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from bankrisk_dagster.models.ledger import Bucket, Ledger, quarter_number
from bankrisk_dagster.models.mergers import survivors
from bankrisk_dagster.models.payments import SLOT_TERMS, YEARS, Contract, Prepayment, discount_factors, value_change

BUCKETS = [Bucket(0, 0.25), Bucket(0.25, 1), Bucket(1, 3), Bucket(3, 5), Bucket(5, 15), Bucket(15, 25)]
QUARTERS = pd.date_range("2015-03-31", periods=40, freq="QE")
# The default settings, which are the Office of Thrift Supervision's coefficients.
MORTGAGE = Contract(True, Prepayment(0.2406, 0.1389, 5.952, 1.089, 0.018))
CONTRACTS = [Contract(), Contract(True), Contract(True, Prepayment(0.1)), MORTGAGE]

seeded = settings(derandomize=True, deadline=None, max_examples=25, database=None)
contracts = st.sampled_from(CONTRACTS)
curves = st.builds(
    lambda short, long: np.interp(YEARS, [1, 20], [short, long]), st.floats(-0.005, 0.1), st.floats(-0.005, 0.1)
)
filings = arrays(np.int64, (3, len(BUCKETS)), elements=st.integers(0, 10**9)).map(
    lambda thousands: pd.DataFrame(thousands / 1000, columns=BUCKETS)
)
histories = st.lists(st.tuples(filings, curves), min_size=1, max_size=5)


def flat(rate):
    return np.full(len(YEARS), rate)


def one_bank(bucket, amount=100.0):
    return pd.DataFrame({bucket: [amount]})


def gain(ledger, curve):
    return ledger.payments() @ discount_factors(curve) - ledger.principal.sum(axis=1)


@seeded
@given(contracts, histories)
def test_principal_equals_the_reported_bucket_every_quarter(contract, history):
    ledger = Ledger(contract, 25)
    for date, (amounts, curve) in zip(QUARTERS, history, strict=False):
        ledger.update(date, amounts, curve)
        terms = SLOT_TERMS[: ledger.principal.shape[1]]
        for bucket in BUCKETS:
            held = ledger.principal[:, (terms > bucket.shortest) & (terms <= bucket.longest)].sum(axis=1)
            assert held == pytest.approx(amounts[bucket].to_numpy(), rel=1e-12, abs=1e-12)
        assert ledger.principal.min() >= 0


@seeded
@given(contracts, filings, curves, st.booleans())
def test_a_par_claim_prices_at_par_and_a_zero_shock_changes_nothing(contract, amounts, curve, remembers):
    ledger = Ledger(contract, 25, remembers)
    ledger.update(QUARTERS[0], amounts, curve)
    assert ledger.payments() @ discount_factors(curve) == pytest.approx(amounts.sum(axis=1).to_numpy(), rel=1e-9)
    assert not value_change(ledger.payments(), curve, 0.0).any()


@seeded
@given(contracts, histories)
def test_a_banks_result_does_not_depend_on_the_other_banks(contract, history):
    together, alone = Ledger(contract, 25), Ledger(contract, 25)
    for number, (amounts, curve) in enumerate(history):
        together.update(QUARTERS[number], amounts.iloc[:: (-1) ** number], curve)
        alone.update(QUARTERS[number], amounts.loc[[0]], curve)
    assert together.payments()[together.banks.get_loc(0)] == pytest.approx(alone.payments()[0], abs=1e-6)


def test_a_single_bond_matches_a_hand_calculation():
    ledger = Ledger(Contract(), 15, remembers=False)
    ledger.update(QUARTERS[0], one_bank(Bucket(5, 15)), flat(0.04))
    # Ten years of 4% paid quarterly, discounted at 5%.
    coupon = 100 * (1.04**0.25 - 1)
    by_hand = sum(coupon / 1.05 ** (quarter / 4) for quarter in range(1, 41)) + 100 / 1.05**10 - 100
    assert value_change(ledger.payments(), flat(0.04), 0.01)[0] == pytest.approx(by_hand, rel=2e-3)


@pytest.mark.parametrize("contract", CONTRACTS)
@pytest.mark.parametrize("slot", [0, 1, 37, 119])
def test_the_kernel_agrees_with_a_plain_schedule(contract, slot):
    coupon, market = 0.06, 0.04
    prepaid = contract.prepayment.rate(np.array([coupon]), np.array([market]))[0]
    term, balance, now, expected = SLOT_TERMS[slot], 1.0, 0.0, np.zeros(32)
    for time in SLOT_TERMS[: slot + 1]:
        annuity_left = (1 - 1.015 ** (4 * (time - term))) / (1 - 1.015 ** (4 * (now - term)))
        left = balance * (annuity_left if contract.amortizes else time < term) * (1 - prepaid) ** (time - now)
        paid = balance * (1 + coupon * (time - now)) - left
        expected[int(time) : int(time) + 2] += paid * np.array([1 - time % 1, time % 1])
        balance, now = left, time
    found = contract.payments(np.eye(120)[[slot]], np.full((1, 120), coupon), np.full(120, market))
    assert found[0] == pytest.approx(expected[:31], abs=1e-12)


def test_a_quarters_runoff_is_that_of_a_level_payment_loan():
    left = Contract(True, Prepayment(0.1)).share_left(np.full((1, 41), 0.05), np.zeros(41))[0]
    rate, periods = 0.05 / 4, 40.5
    instalment = rate / (1 - (1 + rate) ** -periods)
    assert left[40] == pytest.approx((1 + rate - instalment) * 0.9**0.25)
    assert left[0] == 0


def test_old_coupons_are_remembered_and_new_money_comes_at_todays_rate():
    bucket, ledger = Bucket(5, 15), Ledger(Contract(), 15)
    ledger.update(QUARTERS[0], one_bank(bucket), flat(0.02))
    ledger.update(QUARTERS[1], one_bank(bucket, 97.5), flat(0.05))
    loss = gain(ledger, flat(0.05))[0]
    assert -25 < loss < -20
    grown, shrunk = Ledger(Contract(), 15), Ledger(Contract(), 15)
    for other, amount in ((grown, 500), (shrunk, 97.5 / 2)):
        other.update(QUARTERS[0], one_bank(bucket), flat(0.02))
        other.update(QUARTERS[1], one_bank(bucket, amount), flat(0.05))
    assert gain(grown, flat(0.05))[0] == pytest.approx(loss)
    assert gain(shrunk, flat(0.05))[0] == pytest.approx(loss / 2)


@pytest.mark.parametrize("contract", CONTRACTS)
def test_claims_stay_at_par_while_rates_stand_still(contract):
    ledger = Ledger(contract, 25)
    for date in QUARTERS[:12]:
        ledger.update(date, pd.DataFrame([[100 / 6] * 6], columns=BUCKETS), flat(0.04))
    assert gain(ledger, flat(0.04))[0] == pytest.approx(0, abs=0.01)


def rising(count):
    """Curves from 2% up by a quarter point a quarter, by quarter number."""
    return {quarter_number(day): flat(0.02 + 0.0025 * number) for number, day in enumerate(QUARTERS[:count])}


@pytest.mark.parametrize("contract", CONTRACTS)
@pytest.mark.parametrize("others_file", [True, False])
def test_a_ledger_ages_through_a_gap_as_if_the_filings_had_been_there(contract, others_file):
    past, whole, broken = rising(7), Ledger(contract, 25), Ledger(contract, 25)
    for number, (day, curve) in enumerate(zip(QUARTERS, past.values(), strict=False)):
        amounts = pd.DataFrame([[100.0 + 10 * number] * 6] * 2, [7, 8], BUCKETS)
        whole.update(day, amounts, curve, past)
        if number not in (3, 4, 5):
            broken.update(day, amounts, curve, past)
        elif others_file:
            broken.update(day, amounts.loc[[8]], curve, past)
    assert (broken.opened == QUARTERS[0]).all()
    assert (gain(whole, curve) < -10).all()
    assert broken.payments() == pytest.approx(whole.payments(), rel=1e-9)


def test_a_bank_that_was_away_for_over_five_years_opens_anew():
    ledger = Ledger(Contract(), 15)
    for day in QUARTERS[[0, 22]]:
        ledger.update(day, one_bank(Bucket(5, 15)), flat(0.02))
    assert ledger.opened[0] == QUARTERS[22]


def test_a_ledger_opens_with_the_coupons_of_past_rates():
    past, gains = rising(13), []
    for known in (past, {}):
        ledger = Ledger(Contract(), 15, renewal=0.2)
        ledger.update(QUARTERS[12], one_bank(Bucket(5, 15)), flat(0.05), known)
        assert ledger.rates_from[0] == QUARTERS[0 if known else 12]
        gains.append(gain(ledger, flat(0.05))[0])
    # Coupons lie between 2% and 5%, most of them nearer 5%, and a point costs about 8.
    assert -12 < gains[0] < -6
    assert gains[1] == pytest.approx(0, abs=1e-9)


def test_claims_are_called_when_rates_fall_and_not_when_they_rise():
    def gain_after_a_year(rate, call_rate):
        ledger = Ledger(Contract(), 15, call_rate=call_rate)
        for number, day in enumerate(QUARTERS[:6]):
            ledger.update(day, one_bank(Bucket(5, 15)), flat(rate if number else 0.04))
        return gain(ledger, flat(rate))[0]

    assert gain_after_a_year(0.02, 0.3) == pytest.approx(0.7 * gain_after_a_year(0.02, 0), rel=0.1)
    assert gain_after_a_year(0.06, 0.3) == pytest.approx(gain_after_a_year(0.06, 0), rel=0.02)


def test_mortgages_prepay_faster_when_rates_fall():
    ledger = Ledger(MORTGAGE, 25)
    ledger.update(QUARTERS[0], one_bank(Bucket(15, 25)), flat(0.04))
    first_years = [ledger.payments(flat(rate))[0, :3].sum() for rate in (0.02, 0.04, 0.06)]
    assert first_years[0] > first_years[1] > first_years[2]


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        ([(1, 2, "2015-05-01"), (2, 3, "2015-08-01")], {1: 3, 2: 3}),
        ([(1, 99, "2015-05-01"), (99, 4, "2015-05-01")], {1: 4, 2: 2}),  # through a bank that never filed
        ([(1, 99, "2015-05-01")], {1: 1, 2: 2}),  # bought by a credit union
        ([(1, 4, "2015-05-01"), (1, 3, "2015-05-01"), (1, 0, "2015-05-01")], {1: 3, 2: 2}),  # shared out
        ([(1, 98, "2015-05-01"), (98, 99, "2015-05-01"), (99, 98, "2015-05-01")], {1: 1, 2: 2}),  # a cycle
        ([(1, 3, "2010-01-01"), (3, 4, "2016-01-01")], {1: 1, 2: 2}),  # before it last filed; after the end
    ],
)
def test_each_bank_has_one_survivor(events, expected):
    last_filed = pd.Series(QUARTERS[[0, 1, 3, 3]], index=[1, 2, 3, 4])
    mergers = pd.DataFrame(events, columns=["predecessor_rssd_id", "successor_rssd_id", "date"])
    assert survivors(last_filed, mergers.astype({"date": "datetime64[us]"})).to_dict() == expected | {3: 3, 4: 4}


@pytest.mark.parametrize("order", ["C", "F"])
def test_prepayment_follows_its_formula_at_any_distance_from_the_market_rate(order):
    coupons, market = np.geomspace(1e-4, 0.9, 999).reshape(333, 3).copy(order), np.array([1e-4, 0.04, 0.3])
    expected = 0.24 - 0.14 * np.arctan(6 * (1.09 - coupons / market))
    assert Prepayment(0.24, 0.14, 6, 1.09).rate(coupons, market) == pytest.approx(expected, abs=1e-14)
