"""What a search is asked for: how near its bounds must come, and which points are of interest."""

import math
from dataclasses import dataclass

LEAST_GAP = 1e-13  # relative: doubles resolve no less
MOST_GAP = 0.5  # relative: with more, a cutoff could rise as the value falls


@dataclass
class Goal:
    """Values are as the search sees them: minimised, and in its unit."""

    relative_gap: float
    absolute_gap: float
    tolerance: float  # the violation that a point which is not proved may have
    cutoff: float = math.inf  # the user's
    size: float = 1.0  # of the objective: the default absolute gap is the relative one of this

    def allowance(self, value: float) -> float:
        """How far a lower bound may stay from a point of this value."""
        return max(self.absolute_gap, self.relative_gap * abs(value))

    def usable_allowance(self, value: float) -> float:
        """The allowance, within what a cutoff can use. The user's own absolute gap is taken as it is."""
        relative_gap = min(max(self.relative_gap, LEAST_GAP), MOST_GAP)
        is_own = self.absolute_gap != self.relative_gap * self.size
        return max(self.absolute_gap if is_own else relative_gap * self.size, relative_gap * abs(value))
