"""The steps of a calibration by name, as the action and the card's buttons take them."""

from collections.abc import Awaitable, Callable, Mapping
from typing import Any, Final

from ..helpers import refusal
from .calibrator import Calibrator
from .run import Step
from .view import buttons

type Fields = Mapping[str, Any]


async def _async_start(calibrator: Calibrator, fields: Fields) -> None:
    methods = calibrator.probe.quantity.methods
    if "method" not in fields:
        await calibrator.async_begin_usual()
    elif fields["method"] in methods:
        await calibrator.async_begin(methods[fields["method"]])
    else:
        raise refusal("other_quantity", name=fields["method"])


async def _async_redo(calibrator: Calibrator, fields: Fields) -> None:
    run = calibrator.expect(Step.MEASURING, Step.UNSETTLED, Step.REVIEW)
    await calibrator.async_place(fields.get("point") or (run.wanted[0] if run.wanted else run.points[-1].kind))


async def _async_maintained(calibrator: Calibrator, fields: Fields) -> None:
    await (calibrator.async_own_up(fields["kind"]) if "kind" in fields else calibrator.async_maintained())


async def _async_next(calibrator: Calibrator, fields: Fields) -> None:
    """Take the obvious step, if there is one. Saving a calibration that was questioned never is."""
    if calibrator.run and calibrator.run.step is Step.REVIEW and (await calibrator.async_judge()).unproven:
        raise refusal("no_obvious_step")
    if (button := next((each for each in buttons(calibrator) if each.primary), None)) is None:
        raise refusal("no_obvious_step")
    await STEPS[button.data["step"]](calibrator, {**fields, **button.data})


STEPS: Final[Mapping[str, Callable[[Calibrator, Fields], Awaitable[None]]]] = {
    "next": _async_next,
    "start": _async_start,
    "measure": lambda it, fields: it.async_measure(*map(fields.get, ("reference", "temperature", "signal"))),
    "redo": _async_redo,
    "accept": lambda it, _: it.async_accept(),
    "maintained": _async_maintained,
    "save": lambda it, _: it.async_save(),
    "discard": lambda it, _: it.async_discard(),
    "back_in_water": lambda it, _: it.async_put_back(),
}
