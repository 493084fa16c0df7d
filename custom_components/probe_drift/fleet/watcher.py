"""Feeds the watch on the water from the hourly archive. It keeps nothing that a restart could lose."""

from collections.abc import Callable
from typing import Final
from weakref import WeakKeyDictionary

from ..const import DAY, LOGGER
from ..engine.schedule.budget import ScheduleSettings
from ..engine.schedule.departure import Findings, survey
from ..engine.schedule.levels import Levels
from ..engine.schedule.watch import BETWEEN_LOOKS, LEARNING, Look
from ..hindsight.hours import Knowledge, online_levels
from ..hindsight.publisher import Publisher
from ..probes.probe import Probe

# No older hour is read, however long ago the last calibration was.
REACH: Final = 180 * DAY


class Watcher:
    """Surveys a probe when its next look is due, or when its log has changed."""

    def __init__(self, publisher: Callable[[str], Publisher]) -> None:
        self._publisher = publisher
        self._latest: WeakKeyDictionary[Probe, tuple[object, Findings]] = WeakKeyDictionary()

    async def async_findings(self, probe: Probe, settings: ScheduleSettings) -> Findings | None:
        """Return what the water says of a probe, or None if it is not watched."""
        knowledge, now = Knowledge.of(probe), probe.model_time()
        model = knowledge.model
        if not knowledge.watched or not model.calibrated or (last := model.last_calibration) is None:
            return None
        basis = (model, settings, (now - last) // BETWEEN_LOOKS)
        known, findings = self._latest.get(probe, (None, Findings(Look(now))))
        if known == basis:
            return findings
        read, since = self._publisher(probe.id).async_aggregates, max(last - LEARNING, now - REACH)
        try:
            own = await read(since)
            other = await read(since, probe.config.neighbour) if probe.config.neighbour else own[:0]
        except OSError as err:
            LOGGER.debug("The watch cannot read the hours of %s: %s", probe.name, err)
            # A doubt is not cleared by a disk that fails, but only by a calibration.
            return findings if findings.look.time >= last else Findings(Look(now))

        def work() -> Findings:
            neighbour = Levels.of(other["time"], settings.scale.level(other["raw"].astype(float)))
            return survey(model.drift, online_levels(own, knowledge), neighbour, now, settings)

        findings = await probe.hass.async_add_executor_job(work) if len(own) else Findings(Look(now))
        self._latest[probe] = basis, findings
        return findings
