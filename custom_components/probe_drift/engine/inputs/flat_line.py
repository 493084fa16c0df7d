"""What an input's changes say about it: its noise, its converter's step, and whether it has stuck on one value."""

import math
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from operator import sub
from statistics import median

_REMEMBERED_CHANGES = 64
_CHANGES_TO_JUDGE = 16
_CHANGES_TO_LEARN_STEP = 6
# As a fraction of the largest value. Larger changes are real ones, or a source that reports only large ones.
_COARSEST_STEP = 0.03
_SHORTEST_FREEZE = 1800.0
_SHORTEST_STANDSTILL = 7200.0
_HOLDS_PER_FREEZE = 10
_BRIEF = 5
# A pause in polling is no evidence that the value stood still.
_LONGEST_GAP = 300.0
# The median of |x₁ − 2x₂ + x₃| for independent normal noise of unit size: 0.6745 × √6.
_MEDIAN_BEND = 1.652
# A third of all |x₁ − x₂| are smaller than this: 0.4307 × √2.
_THIRD_CHANGE = 0.609
_CHANGES_PER_NOISE = 8
# More than this many of the smallest changes is no flicker of a converter.
_SEVERAL_STEPS = 3.5


@dataclass(slots=True)
class FlatLine:
    """The latest changes of an input, and how long it held still before each. Memory and time per look are bounded.

    Standing still proves nothing by itself: a steady tank on a coarse converter does so for days.
    """

    changes: list[float] = field(default_factory=list)
    holds: list[float] = field(default_factory=list)
    value: float | None = None
    time: float = 0.0
    held: float = 0.0
    count: int = 0
    # The standard deviation of one reading about the water's own course, or 0 while that is not known.
    noise: float = 0.0

    @property
    def known(self) -> bool:
        """Return whether enough changes have been seen to say what is usual."""
        return len(self.changes) >= _CHANGES_TO_JUDGE

    @property
    def resolution(self) -> float | None:
        """Return the converter's step, if the recent changes are all whole numbers of one."""
        if self.value is None or len(self.changes) < _CHANGES_TO_LEARN_STEP:
            return None
        step = min(map(abs, self.changes))
        whole = all(abs(math.remainder(change, step)) <= 0.2 * step for change in self.changes)
        largest = max(abs(self.value - moved) for moved in accumulate(reversed(self.changes), initial=0.0))
        return step if whole and step <= _COARSEST_STEP * largest else None

    def add(self, time: float, value: float, sleep: float = 0.0) -> None:
        """Take one look at the input, whether or not it has changed. Its source may `sleep` between two looks."""
        last, self.value = self.value, value
        elapsed, self.time = time - self.time, time
        if last is None:
            return
        self.held += min(max(elapsed, 0.0), max(_LONGEST_GAP, sleep))
        if math.isclose(value, last, rel_tol=1e-12):
            return
        if self._was_a_glitch(value - last):
            last -= self.changes.pop()
            self.held += self.holds.pop()
            if math.isclose(value, last):
                return
        self.changes.append(value - last)
        self.holds.append(self.held)
        del self.changes[:-_REMEMBERED_CHANGES], self.holds[:-_REMEMBERED_CHANGES]
        self.held = 0.0
        self.count += 1
        if self.known and self.count % _CHANGES_PER_NOISE == 0:
            # Bends ignore a steady fall, and their median ignores a few steps. But each glitch makes three of them.
            by_bends = median(map(abs, map(sub, self.changes[1:], self.changes))) / _MEDIAN_BEND
            by_changes = sorted(map(abs, self.changes))[len(self.changes) // 3] / _THIRD_CHANGE
            self.noise = min(by_bends, 2 * by_changes)

    @property
    def frozen(self) -> bool:
        """Return whether it used to jitter by more than rounding explains, and has now held for half an hour."""
        return self._held_beyond(_SHORTEST_FREEZE, chance=2) and self._was_noisy()

    def stuck(self, coarsest: float = math.inf, *, wary: bool = False) -> bool:
        """Return whether it is `frozen`, or used to move smoothly and has now held for hours.

        The second goes only for an input whose steps were no larger than `coarsest`. If `wary`, half an hour will do.
        """
        if self.held < _SHORTEST_FREEZE:
            return False
        if self.frozen:
            return True
        suspect = wary and self.known and self.held >= 2 * median(self.holds)
        return (suspect or self._held_beyond(_SHORTEST_STANDSTILL)) and self._was_smooth(coarsest)

    def restless(self, coarsest: float) -> bool:
        """Return whether it is known to jitter, or to keep moving in steps no larger than `coarsest`."""
        return self.known and (self._was_noisy() or self._was_smooth(coarsest))

    def _was_a_glitch(self, change: float) -> bool:
        """Return whether a change undoes a leap that was brief beside the wait before it, as at a reboot."""
        if not self.holds or self.held > _LONGEST_GAP or self.holds[-1] <= _BRIEF * self.held:
            return False
        leap = self.changes[-1]
        jitter = max(min(map(abs, self.changes)), 3 * self.noise if self.holds[-1] < _SHORTEST_FREEZE else 0.0)
        return abs(change + leap) < abs(leap) / 3 and abs(leap) > _SEVERAL_STEPS * jitter

    def _held_beyond(self, least: float, chance: float = 1) -> bool:
        """`chance` is how many times the usual hold a long one may be, just because two readings were equal."""
        if self.held < least or not self.known:
            return False
        holds = sorted(self.holds)
        # The second longest, so that one earlier freeze does not excuse the next.
        return self.held > _HOLDS_PER_FREEZE * max(holds[len(holds) // 2], holds[-2] / chance)

    def _was_smooth(self, coarsest: float) -> bool:
        course, step = list(accumulate(self.changes, initial=0.0)), min(map(abs, self.changes))
        return step <= coarsest and max(course) - min(course) > _SEVERAL_STEPS * step

    def _was_noisy(self) -> bool:
        step = min(map(abs, self.changes))
        swings = sum(
            first * second < 0 and min(abs(first), abs(second)) > 1.5 * step and abs(first - second) > 4.5 * step
            for first, second in pairwise(self.changes)
        )
        return swings >= max(3, len(self.changes) / 16)
