"""What each step has earned on this model, and so whether it runs on every box or only on trial.

Work is counted, never timed, and accounts are settled only between rounds. So no decision depends on the
machine's load, or on which thread had which box.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

MEMORY = 100  # uses: older ones fade
GRACE = 12  # uses that need gain nothing, so that a step is not judged by its first boxes
GRAIN = 2.0**-10  # gains are multiples of this, so their sums are exact in any order
TRIAL_PERIOD = 31  # a step that earns too little gets one box in so many. Odd, so both halves have turns.


class Account(NamedTuple):
    """Numbers, or arrays of them for a step that is judged variable by variable."""

    uses: Any = 0.0
    gain: Any = 0.0


class Accounts:
    """An account for each step. Each thread has its own, which `settle` adds to those of the search."""

    def __init__(self) -> None:
        self.settled: dict[str, Account] = {}
        self.fresh: dict[str, Account] = {}
        self.nanoseconds = 0  # of counted work, since the last settlement

    def note(self, name: str, uses: Any, gain: Any) -> None:
        earlier = self.fresh.get(name, Account())
        self.fresh[name] = Account(earlier.uses + uses, earlier.gain + gain)

    def mean(self, name: str) -> Any:
        account = self.settled.get(name, Account())
        return account.gain / (account.uses + 1e-9)

    def earns(self, name: str, least_gain: float, grace: float = GRACE) -> Any:
        """Whether the step has gained that much a use."""
        account = self.settled.get(name, Account())
        return account.gain >= least_gain * (account.uses - grace)

    def follow(self, search: "Accounts") -> None:
        """Begin a round with what the search knows."""
        self.settled, self.fresh, self.nanoseconds = search.settled, {}, 0

    def settle(self, threads: Iterable["Accounts"]) -> float:
        """Returns their work, in milliseconds."""
        total = Accounts()
        for each in threads:
            total.nanoseconds += each.nanoseconds
            for name, account in each.fresh.items():
                total.note(name, *account)
        for name, account in total.fresh.items():
            self.settle_one(name, *account)
        return total.nanoseconds / 1e6

    def settle_one(self, name: str, uses: Any, gain: Any) -> None:
        earlier, fading = self.settled.get(name, Account()), MEMORY / (MEMORY + uses)
        self.settled[name] = Account(fading * earlier.uses + uses, fading * earlier.gain + gain)
