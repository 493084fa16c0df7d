"""A probe with a steady record, in water whose past is known. Every series is a function of the days ago."""

import time

import numpy as np

from ..hindsight.recorded import DAY, HOUR, give_past
from ..home import NO_WATER

AIR = 1500


def swell(days_ago, size, seed):
    """Return weather of about a given size, with periods from two days to three weeks."""
    rng = np.random.default_rng(seed)
    waves = np.sin(2 * np.pi * (np.asarray(days_ago)[..., None] / rng.uniform(2, 20, 18) + rng.random(18)))
    return size * waves.sum(axis=-1) / 3


def tank(days_ago):
    return 90 + 2 * np.sin(2 * np.pi * days_ago) + swell(days_ago, 1, 1)


def wild(days_ago):
    return 90 + 25 * np.sin(2 * np.pi * days_ago) + swell(days_ago, 9, 2)


def changed(water, factor, days=2):
    return lambda days_ago: water(days_ago) * np.where(days_ago < days, factor, 1)


async def calibrate(probe, days_ago=None, air=AIR):
    await probe.record(days_ago, air=[air - 1, air, air + 1], zero=[-1, 0, 1])


async def settled_in(home, reads, name="Pond", last=6, **options):
    """Return a probe that has been right at each fortnightly calibration, and whose signal has stood for `reads`."""
    probe = await home.add_sensor_probe(name, raw=round(AIR * float(reads(0.0)) / 100, 1), **options)
    for days_ago in range(last + 84, 0, -14):
        await calibrate(probe, days_ago)
    await give_past(probe, 50, lambda days_ago: AIR * reads(days_ago) / 100)
    return probe


async def hours_pass(probe, hours, reads, beside=None):
    """Report once an hour. `reads` goes on into the future, and `beside` is awaited with the days ago."""
    start = probe.start = getattr(probe, "start", time.time())
    for _ in range(hours):
        days_ago = (start - time.time()) / DAY
        if beside:
            await beside(days_ago)
        await probe.feed(round(AIR * float(reads(days_ago)) / 100, 1))
        await probe.home.wait(seconds=HOUR)


async def set_advanced(probe, **advanced):
    dialog = await (await probe.open("settings")).submit(name=probe.device.name, probe_type="dfrobot")
    await dialog.submit(**NO_WATER | {"temperature": {"source": "fixed", "value": 25}, "advanced": advanced})
    return dialog


def rule(probe):
    return probe.entity("next_calibration").attributes["rule"]


def millivolts(ph):
    """Return an ideal electrode's signal at 25 °C."""
    return -59.16 * (ph - 7)


async def ph_probe(home):
    return await home.add_sensor_probe("Reef", raw=round(millivolts(8.2), 2), probe_type="ph_electrode")


async def calibrate_ph(probe, days_ago=None, offset=0.0):
    await probe.record(days_ago, samples=[offset + millivolts(ph) for ph in (7, 10.01)], buffers=[7, 10.01])
