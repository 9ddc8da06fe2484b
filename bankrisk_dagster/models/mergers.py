"""Which bank each bank ended up as."""

import datetime
from collections import defaultdict

import pandas as pd


def survivors(last_filed: pd.Series, mergers: pd.DataFrame) -> pd.Series:
    """Each bank's last successor that filed, following chains; the bank itself if it was never absorbed.

    Args:
        last_filed: each bank's last report date, by id.
        mergers: `predecessor_rssd_id`, `successor_rssd_id` and `date` of events that ended the predecessor.

    A bank that was shared among several successors goes to one of them, a filer if possible, so it counts once.
    """
    filed: dict[int, datetime.date] = dict(
        zip(last_filed.index.tolist(), last_filed.to_numpy("datetime64[D]").tolist(), strict=True)
    )
    end, events = last_filed.max().date(), defaultdict(list)
    ids = (mergers[name].tolist() for name in ("predecessor_rssd_id", "successor_rssd_id"))
    for bank, successor, date in zip(*ids, mergers["date"].to_numpy("datetime64[D]").tolist(), strict=True):
        if date and date <= end:
            events[bank].append((date, successor not in filed, successor))

    def survivor(bank: int) -> int:
        found, since, seen = bank, filed[bank], {bank}
        while filed.get(bank) != end:
            since = max(since, filed.get(bank) or since)
            later = [event for event in events[bank] if event[0] >= since and event[2] not in seen]
            if not later:
                break
            since, _, bank = min(later)
            seen.add(bank)
            found = bank if bank in filed else found
        return found

    return pd.Series([survivor(bank) for bank in filed], index=last_filed.index, dtype="int64")
