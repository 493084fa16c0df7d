"""Telling Tasmota's EZO circuits apart.

Tasmota numbers the circuits that answer at boot, in the order of their bus addresses, and calls a lone one `EZO`.
So a number can pass to another circuit, whereas one that falls silent later only leaves a gap.
"""

import re
from dataclasses import dataclass
from typing import Self

_LABEL = re.compile(r"EZO(?:-([1-9A-F]|10))?")
_LINEUP = re.compile(r"(\d\d?)@(\w*):(.*)")
_SCANNED = re.compile(r"0x(6[1-9a-f]|70)")
_SILENT = "-"


@dataclass(frozen=True, slots=True)
class Circuit:
    """The circuit at `index` among `kinds`, which tells what each number measures. Its `address` may be unknown."""

    index: int
    address: str
    kinds: tuple[str, ...]

    @classmethod
    def from_lineup(cls, lineup: str) -> Self | None:
        """Return the circuit that a stored line-up describes."""
        match = _LINEUP.fullmatch(lineup)
        return cls(int(match[1]), match[2], tuple(match[3].split())) if match else None

    @property
    def lineup(self) -> str:
        """Return all that is known of the circuit, as text to store."""
        return f"{self.index}@{self.address}:{' '.join(self.kinds)}"

    def is_same(self, other: Self) -> bool:
        """Tell whether a circuit that was seen at another time must be this one."""
        kind = self.kinds[self.index]
        if other.kinds[other.index : other.index + 1] != (kind,):
            return False
        if self.address and other.address:
            return self.address == other.address
        pairs = zip(self.kinds, other.kinds, strict=False)
        if len(self.kinds) == len(other.kinds) and all(one == two or _SILENT in (one, two) for one, two in pairs):
            return self.index == other.index
        # While none of its kind has come or gone, their order holds. A silent circuit could be of any kind.
        return _SILENT not in self.kinds + other.kinds and self._rank() == other._rank()

    def _rank(self) -> tuple[int, int]:
        kind = self.kinds[self.index]
        return self.kinds[: self.index].count(kind), self.kinds.count(kind)


def circuits(sensors: dict[str, dict[str, object]], scan: str) -> dict[str, Circuit]:
    """Return the circuits among the sensors, by label. A bus scan gives their addresses if it finds just as many."""
    indexes = {label: int(match[1] or "1", 16) - 1 for label in sensors if (match := _LABEL.fullmatch(label))}
    labels = sorted(indexes, key=indexes.__getitem__)
    measures = {indexes[label]: re.sub(r"\W", "", next(iter(sensors[label]), "")) or "?" for label in labels}
    count = 1 if labels == ["EZO"] else max(2, max(measures, default=0) + 1)
    kinds = tuple(measures.get(index, _SILENT) for index in range(count))
    addresses = sorted(_SCANNED.findall(scan))
    if len(addresses) != len(labels):
        addresses = [""] * len(labels)
    return {label: Circuit(indexes[label], address, kinds) for label, address in zip(labels, addresses, strict=True)}
