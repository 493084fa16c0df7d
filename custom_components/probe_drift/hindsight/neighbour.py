"""Another sensor in the same water, which the owner has named."""

from ..coordinator import read_entity
from ..probes.probe import Probe


def neighbour_level(probe: Probe) -> float | None:
    """Return what it reads now, in the unit of the probe's own value, if that is fresh and could be true."""
    if not probe.config.neighbour:
        return None
    reading = read_entity(probe.hass, probe.config.neighbour, probe.config.stale_after)
    quantity, own = probe.quantity, probe.live.estimate
    if (level := reading.value) is None or (unit := quantity.unit_named(reading.unit or "")) is None:
        return None
    if any(unit == output.unit for output in quantity.outputs[1:]):
        # The ratio is the water's alone, whatever the probe's error.
        if own is None or not own.concentration:
            return None
        level *= own.value / own.concentration
    # A sensor that has failed often gives a plain zero.
    return level if 0 < level <= quantity.limits.plausible[1] else None
