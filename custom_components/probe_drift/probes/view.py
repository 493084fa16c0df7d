"""What a calibration in progress looks like: its words, and the steps that the owner can take next."""

import time
from collections.abc import Iterator, Sequence
from typing import Any, Final, NamedTuple

from homeassistant.const import UnitOfTemperature
from homeassistant.util.unit_conversion import TemperatureConverter

from ..const import HOUR
from ..engine.probe_model import Check
from ..engine.records import REFERENCE, MaintenanceKind
from ..helpers import Phrase, error_phrase, phrase
from .calibrator import Calibrator
from .measuring import Measurement
from .position import Phase
from .probe import Probe, Topic
from .response import response_times, slowing
from .run import Outcome, Run, Step
from .sampling import feels_temperature, methods_of, recognisable, standards_of
from .verdict import coefficients, score, verdict, water_changed

VERDICT_SHOWN_FOR: Final = HOUR
# A point that has this share of its wait left has been "nearly done" for too long for that to be believed.
OVERDUE_SHARE: Final = 0.05


class Button(NamedTuple):
    """A step that can be taken: its label's key, and the fields of the action that takes it."""

    label: Phrase
    data: dict[str, Any]
    primary: bool = False


def view(calibrator: Calibrator) -> dict[str, Any]:
    """Return everything that the card shows of a calibration, as plain data."""
    probe, run, measurement, judgement = calibrator.probe, calibrator.run, calibrator.measurement, calibrator.judgement
    text, details = words(calibrator)
    error = calibrator.error or (judgement and judgement.error)
    tone = None
    if judgement:
        tone = "bad" if judgement.error else "doubt" if judgement.questioned or judgement.unproven else "good"
    number, count = progress(run) if run else (0, 0)
    return {
        "step": run and run.step,
        "number": number,
        "count": count,
        "title": run and phrase(f"title_{run.wanted[0] if run.step is Step.PLACE else tone or run.step}"),
        "measured": _measured(run) if run else [],
        "text": text,
        "details": details,
        "tone": tone,
        "error": error_phrase(error) if error else None,
        "buttons": [button._asdict() for button in buttons(calibrator)],
        "curve": [[round(t, 1), signal] for t, signal in measurement.curve] if measurement else [],
        "unit": probe.config.unit,
        "typed_temperature": run and run.temperature,
        "asks_temperature": bool(run and run.step is Step.PLACE and feels_temperature(probe, run.wanted[0])),
        "seconds_left": measurement and _seconds_left(measurement, probe.hass.loop.time()),
    }


def progress(run: Run) -> tuple[int, int]:
    """Return the number of the present point, and of all points."""
    again = bool(run.wanted) and any(p.kind == run.wanted[0] and p.reference is None for p in run.points)
    done = len(run.points) - again
    return done + bool(run.wanted), done + len(run.wanted)


def words(calibrator: Calibrator) -> tuple[list[Phrase], list[Phrase]]:
    """Return what to tell the owner now, and the small print."""
    probe, run, judgement = calibrator.probe, calibrator.run, calibrator.judgement
    if run is None:
        text = saved_words(calibrator)
        if probe.position.phase is Phase.RETURNING:
            text.append(phrase("not_back_yet"))
        elif text and probe.live.trusted:
            text.append(phrase("back_in_use"))
        return text, []
    if run.step in (Step.PLACE, Step.MEASURING):
        return [phrase(f"{run.step}_{run.wanted[0]}")], []
    if run.step is Step.PUT_BACK:
        outcome = saved_words(calibrator) if run.outcome is Outcome.CALIBRATION else []
        return [phrase("put_back"), phrase(run.outcome), *outcome], _record(probe) if outcome else []
    if run.step is not Step.REVIEW:
        return [phrase(f"text_{run.step}")], []
    if judgement is None or judgement.review is None:
        return [], []
    details = coefficients(judgement.review, probe.quantity, probe.config.unit)
    text = verdict(judgement, probe.quantity, saved=False)
    if (celsius := judgement.review.temperature) is not None:
        unit = probe.hass.config.units.temperature_unit
        degrees = round(TemperatureConverter.convert(celsius, UnitOfTemperature.CELSIUS, unit), 1)
        details.insert(0, phrase("temperature_used", value=degrees, unit=unit))
    return text, details


def saved_words(calibrator: Calibrator) -> list[Phrase]:
    """Return the verdict on a calibration that has just been saved, and when the next is due."""
    probe = calibrator.probe
    when, judgement = calibrator.saved or (0.0, None)
    if judgement is None or when != probe.model.last_calibration or time.time() - when > VERDICT_SHOWN_FOR:
        return []
    due = [] if probe.plan.due_at is None else [phrase("next_due", date={"date": probe.plan.due_at})]
    water = [water_changed(probe.plan.water_changed, probe.quantity)] if probe.plan.water_changed else []
    return [*water, *verdict(judgement, probe.quantity, saved=True), *due]


def buttons(calibrator: Calibrator) -> list[Button]:
    """Return the steps that can be taken now. At most one is primary, and a questioned calibration's Save is not."""
    probe, run = calibrator.probe, calibrator.run
    back = _button("back_in_water", primary=run is None or run.step is Step.PUT_BACK)
    if run is None:
        in_water = probe.position.phase in (Phase.IN_TANK, Phase.RETURNING)
        return list(_beginnings(probe, primary=True)) if in_water else [back, *_beginnings(probe, primary=False)]
    if run.step is Step.REVIEW:
        return list(_reviews(calibrator, run))
    if run.step is Step.PLACE:
        return [*_measurings(probe, run.wanted[0]), _button("discard", "cancel")]
    return {
        Step.MEASURING: [_button("redo", "go_back"), _button("discard", "cancel")],
        Step.UNSETTLED: [
            _button("redo", "measure_again", primary=True),
            _button("accept"),
            _button("discard", "cancel"),
        ],
        Step.MAINTENANCE: [_button("maintained", primary=True), _button("discard", "cancel")],
        Step.RECALIBRATE: [*_beginnings(probe, primary=True), _button("discard", "later")],
        Step.PUT_BACK: [back],
    }[run.step]


def redoable(probe: Probe, run: Run) -> list[str]:
    """Return the kinds of point that a calibration under review can take again, or take more of."""
    if any(point.kind == REFERENCE for point in run.points):
        return []
    return list(dict.fromkeys(standard.kind for standard in probe.quantity.standards))


def may_own_up(probe: Probe, run: Run) -> bool:
    """Return whether unrecorded maintenance could explain a surprise."""
    return probe.model.calibrated and not run.maintained and not run.ahead


def track_record(probe: Probe, checks: Sequence[Check]) -> list[Phrase]:
    """Return whether drift correction has helped on this probe, and how quickly the probe responds."""
    said, log = score(checks, probe.quantity), probe.logbook.log
    if slower := slowing(log):
        return [*said, phrase("verdict_slow", new=round(slower[0]), now=round(slower[1]))]
    return [*said, *(phrase("response_time", seconds=round(each)) for each in response_times(log)[-1:])]


def _seconds_left(measurement: Measurement, now: float) -> int | None:
    left = measurement.seconds_left(now)
    return round(left) if left > OVERDUE_SHARE * (now - measurement.started) else None


def _measured(run: Run) -> list[Phrase]:
    """Return the points so far. To an owner who comes back to a locked phone, two buffers' steps look alike."""
    points = run.points if run.step is Step.PLACE else ()
    return [phrase(f"measured_{point.kind}", value=f"{point.reference or 0:.2f}") for point in points]


def _record(probe: Probe) -> list[Phrase]:
    """Return the probe's record so far. Working it out takes a refit, so the first look only asks for that."""

    async def work_out() -> None:
        await probe.logbook.async_checks()
        probe.async_notify(Topic.RUN)

    if (checks := probe.logbook.checks) is None:
        probe.entry.async_create_background_task(probe.hass, work_out(), "probe_drift score", eager_start=False)
    return track_record(probe, checks or ())


def _button(step: str, label: str | None = None, *, primary: bool = False, **data: Any) -> Button:
    return Button(phrase(f"button_{label or step}"), {"step": step, **data}, primary)


def _beginnings(probe: Probe, *, primary: bool) -> Iterator[Button]:
    for index, method in enumerate(methods_of(probe.quantity, line_known=probe.model.line_known)):
        yield _button("start", method, primary=primary and index == 0, method=method)


def _measurings(probe: Probe, kind: str) -> Iterator[Button]:
    standards, known = standards_of(probe, kind), recognisable(probe, kind)
    if len(standards) == 1 or known:
        yield _button("measure", primary=True)
    for reference in sorted({each.reference for each in (*standards, *known) if each.reference is not None}):
        yield Button(phrase("button_measure_in", value=f"{reference:.2f}"), {"step": "measure", "reference": reference})


def _reviews(calibrator: Calibrator, run: Run) -> Iterator[Button]:
    if (judgement := calibrator.judgement) is None:
        return
    fine = judgement.error is None and not judgement.questioned
    if fine:
        yield _button("save", primary=True)
    for kind in redoable(calibrator.probe, run):
        yield _button("redo", f"redo_{kind}", point=kind)
    if not fine and may_own_up(calibrator.probe, run):
        yield from (
            _button("maintained", f"did_{kind}", kind=kind)
            for kind in calibrator.probe.quantity.maintenance
            if kind is not MaintenanceKind.NEW_SCALE
        )
    if judgement.questioned:
        yield _button("save", "save_anyway")
    yield _button("discard")
