"""Another sensor in the same water, which the owner has named."""

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT

from ..probes.probe import Probe


def neighbour_level(probe: Probe, now: float) -> float | None:
    """Return what it reads now, in the unit of the probe's own value, if that is fresh and could be true."""
    state = probe.hass.states.get(probe.config.neighbour) if probe.config.neighbour else None
    if state is None or now - state.last_reported_timestamp > probe.config.stale_after:
        return None
    try:
        level = float(state.state)
    except ValueError:
        return None
    quantity, own = probe.quantity, probe.live.estimate
    unit = quantity.unit_named(str(state.attributes.get(ATTR_UNIT_OF_MEASUREMENT)))
    if any(unit == output.unit for output in quantity.outputs[1:]):
        # The ratio is the water's alone, whatever the probe's error.
        if own is None or not own.concentration:
            return None
        level *= own.value / own.concentration
    # A sensor that has failed often gives a plain zero.
    return level if 0 < level <= quantity.limits.plausible[1] else None
