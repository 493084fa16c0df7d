"""A fitted pH probe."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ..fitting.doubts import clipped
from ..fitting.fitted_model import FittedModel
from ..fitting.lines import stated_reference
from ..fitting.replay import Derived
from ..fitting.setting import Guess, Setting
from ..fitting.traits import Traits
from ..probe_model import Health, Remark, Review, Tank
from ..records import CalibrationRecord, MaintenanceKind
from .buffers import BUFFER
from .derivation import ElectrodeReplay, worst_miss
from .electrode import IDEAL_SLOPE, Electrode
from .priors import PRIORS

# Buffers are labelled for 25 °C, and most tanks without a thermometer are heated to about that.
_GUESS = Guess(25.0, 5.0)
# Makers call an electrode spent at this % of its slope, or when its offset has moved this many mV.
_SPENT_SLOPE, _SPENT_OFFSET = 85.0, 30.0
# The % of the ideal slope, and of the probe's own last one, that sound buffers and a sound electrode give.
_OF_IDEAL, _OF_LAST = (_SPENT_SLOPE, 108.0), (92.0, 108.0)
_SURPRISING_SCORE = 3.0
# All in pH. Less than the first is never worth a question, more than the second always is.
_NEGLIGIBLE_MISS, _GROSS_MISS = 0.1, 0.5
_OFF_LINE = 0.12
# How far a probe may read from the buffer that it is in: 35 mV.
BUFFER_SPREAD = 0.6


class PhModel(FittedModel[Electrode]):
    """Its value is pH, on the scale of the buffers."""

    traits = Traits(
        priors=PRIORS,
        moves_baseline=frozenset(MaintenanceKind),
        proportional=False,
        errs_low=False,
        usual=(5.5, 9.5),
        unusual="tank_unusual_ph",
    )
    _replay: ElectrodeReplay

    def _walk(self) -> ElectrodeReplay:
        preset = self._settings.compensation
        electrode = preset if isinstance(preset, Electrode) else Electrode()
        return ElectrodeReplay(Setting(electrode, self._settings, _GUESS)).walk(self._log)

    def _expected_line(self) -> tuple[float, float] | None:
        return super()._expected_line() or self._replay.ideal

    def health(self, time: float) -> Health | None:
        """Return slope and offset against when new. The mV are those of an electrode that was ideal then."""
        if (wear := self._wear(time)) is None:
            return None
        entry, baseline, sensitivity = wear
        percent = 100 * sensitivity / entry.new_sensitivity
        offset = -IDEAL_SLOPE * (baseline - entry.new_baseline) / entry.new_sensitivity
        weakest = min(percent, 100 * sensitivity / ideal[1]) if (ideal := self._replay.ideal) else percent
        return Health(percent, weakest < _SPENT_SLOPE or abs(offset) > _SPENT_OFFSET, offset)

    def _judge(self, review: Review, record: CalibrationRecord, derived: Derived, tank: Tank) -> Review:
        new, ideal = derived.calibration, self._replay.ideal
        doubts = list(self._doubt_buffers(record))
        # A meter's pH is smoothed and rounded, so it rightly sits still in a buffer.
        if ideal is None or self._setting.compensation.voltage:
            doubts += [each for point in record.points for each in clipped(point, tank, self._settings.unit)]
        # A board's output cannot go under 0, where an electrode's own does.
        if ideal is None and any(not any(point.samples) for point in record.points):
            doubts.append(Remark("converter_limit", {"signal": 0.0}))
        if not new.sensitivity_measured:
            remarks = [Remark("slope_kept" if self.line_known else "slope_assumed")]
        else:
            remarks = (
                [Remark("slope_of_ideal", {"percent": round(100 * new.sensitivity / ideal[1], 1)})] if ideal else []
            )
            doubts += self._doubt_line(record, new.sensitivity)
        review = replace(review, remarks=tuple(remarks), doubts=tuple(doubts))
        if (wear := self._wear(record.time)) is None:
            return review
        level, std = self._reader.level_now(record.time, derived.signal)
        miss, std = abs(level - derived.level), math.hypot(std, derived.standard_error)
        return replace(
            review,
            deviation=100 * (new.sensitivity / wear[2] - 1) if new.sensitivity_measured else None,
            surprising=miss > min(max(_SURPRISING_SCORE * std, _NEGLIGIBLE_MISS), _GROSS_MISS),
        )

    def _doubt_buffers(self, record: CalibrationRecord) -> Iterator[Remark]:
        """Question a buffer that the last known line takes for another."""
        if record.points and (line := self._expected_line()):
            for seen in self._replay.readings(record):
                value = self._reader.value_by(*line, seen.signal, seen.point.conditions)
                if (
                    seen.point.kind == BUFFER
                    and abs(value - PRIORS.origin - seen.level / seen.response) > BUFFER_SPREAD
                ):
                    yield Remark("wrong_buffer", {"buffer": stated_reference(seen.point), "value": round(value, 1)})

    def _doubt_line(self, record: CalibrationRecord, slope: float) -> Iterator[Remark]:
        line, ideal = self._replay.line, self._replay.ideal
        if line and not _OF_LAST[0] <= (percent := 100 * slope / line.sensitivity) <= _OF_LAST[1]:
            yield Remark("slope_changed", {"percent": round(percent)})
        elif ideal and not _OF_IDEAL[0] <= (percent := 100 * slope / ideal[1]) <= _OF_IDEAL[1]:
            yield Remark("slope_unlike_ideal", {"percent": round(percent)})
        if record.points and (miss := worst_miss(self._replay.readings(record))) > _OFF_LINE:
            yield Remark("points_off_line", {"miss": round(miss, 2)})
