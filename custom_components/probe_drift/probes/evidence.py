"""What has been learned about a probe's inputs. It outlasts reloads and restarts: only evidence clears a doubt."""

from collections.abc import Mapping
from typing import Any, Final, Self

from ..const import MINUTE
from ..engine.inputs.gate import Gate

# A probe that comes down to a meter's reading within this time was only slow.
CATCH_UP: Final = 10 * MINUTE


class Evidence:
    """A gate for each input, and what else speaks against the probe's value."""

    def __init__(self) -> None:
        # By input: what it is wired to, and its gate.
        self._gates: dict[str, tuple[str, Gate]] = {}
        # The time and level of a meter's reading that was too low to calibrate with, and far under the probe's.
        self.dispute: tuple[float, float] | None = None
        # The pressure at the home's elevation, as last seen.
        self.home_pressure: float | None = None
        self.serial = 0

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> Self:
        """Return what was known before a restart."""
        evidence = cls()
        evidence._gates = {name: (wiring, Gate.from_stored(gate)) for name, (wiring, gate) in stored["gates"].items()}
        evidence.dispute = stored["dispute"] and (float(stored["dispute"][0]), float(stored["dispute"][1]))
        evidence.home_pressure = stored["home_pressure"] and float(stored["home_pressure"])
        evidence.serial = int(stored["serial"])
        return evidence

    def as_stored(self) -> dict[str, Any]:
        """Return plain data."""
        return {
            "gates": {name: [wiring, gate.as_stored()] for name, (wiring, gate) in self._gates.items()},
            "dispute": self.dispute,
            "home_pressure": self.home_pressure,
            "serial": self.serial,
        }

    def disputes(self, now: float, level: float, near: float, latest_record: float) -> bool:
        """Return whether a meter still speaks against a level. A later dip, which may be a glitch, settles nothing."""
        if self.dispute is None:
            return False
        time, most = self.dispute
        agrees = level < most + near
        if latest_record > time or (agrees and now < time + CATCH_UP):
            self.dispute = None
            return False
        return not agrees

    def gates(self, wirings: Mapping[str, str]) -> dict[str, Gate]:
        """Return the gate of each input. One that is now wired to something else starts afresh."""
        known = self._gates
        self._gates = {
            name: known[name] if name in known and known[name][0] == wiring else (wiring, Gate())
            for name, wiring in wirings.items()
        }
        return {name: gate for name, (_, gate) in self._gates.items()}
