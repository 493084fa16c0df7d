"""A tank whose truth is known, and the sensors around it."""

import math
from random import Random

from ..home import NO_WATER

PERCENT, MG_L = "oxygen_saturation", "dissolved_oxygen"
SENSORS = {
    "temperature": ("sensor.water", "°C"),
    "pressure": ("sensor.barometer", "hPa"),
    "salinity": ("sensor.salt", "ppt"),
}


def solubility(celsius, salinity=0.0, hpa=1013.25):
    """mg/L at 100 %, by Weiss (1970), which is not the product's formula."""
    t = (celsius + 273.15) / 100
    log = -173.4292 + 249.6339 / t + 143.3483 * math.log(t) - 21.8492 * t
    log += salinity * (-0.033096 + 0.014259 * t - 0.0017 * t * t)
    vapour = 6.112 * math.exp(17.62 * celsius / (243.12 + celsius))
    return 1.4291 * math.exp(log) * (hpa - vapour) / (1013.25 - vapour)


def millivolts(percent, celsius=25.0):
    """The usual probe's signal: 15 mV without oxygen, and 1500 mV in air at 25 °C."""
    return round(15 + 14.85 * percent * math.exp(0.022 * (celsius - 25)), 2)


def sensor_of(name):
    return {"source": "entity", "entity_id": SENSORS[name][0]}


async def report(home, **values):
    for name, value in values.items():
        await home.set(SENSORS[name][0], value, SENSORS[name][1])


async def measured_pond(home, percent=80, advanced=None, **values):
    """Return a calibrated probe that has a sensor for each of some conditions."""
    await report(home, **values)
    celsius, sensors = values.get("temperature", 25), {name: sensor_of(name) for name in values}
    probe = await home.add_sensor_probe("Pond", millivolts(percent, celsius), advanced=advanced or {}, **sensors)
    await probe.record(air=[millivolts(100, celsius)], zero=[15])
    return probe


async def add_meter(home, value, unit, kind, **water):
    await home.set("sensor.pond_raw", value, unit)
    return await home.add_probe(await home.sensors_entry(), "Pond", "sensor.pond_raw", kind, **water)


async def jitter(probe, signal, noise=2.0, unit="mV", readings=20):
    """Report for long enough that the gate learns what is usual."""
    random = Random(1)
    for _ in range(readings):
        await probe.home.wait(seconds=30)
        await probe.feed(round(random.gauss(signal, noise), 4), unit)


async def interrupt(probe, how):
    """Reload or restart, after which a broker replays what each sensor last said."""
    home = probe.home
    states = [home.hass.states.get(entity_id) for entity_id in ("sensor.pond_raw", *(e for e, _ in SENSORS.values()))]
    for state in filter(None, states):
        await home.set(state.entity_id, "unavailable")
    if how != "outage":
        await (home.restart() if how == "restart" else home.reload(probe.entry))
    for _ in range(2):
        await home.wait(seconds=5)
        for state in filter(None, states):
            await home.set(state.entity_id, state.state, state.attributes.get("unit_of_measurement"))


async def change_settings(probe, probe_type="dfrobot", **water):
    dialog = await (await probe.open("settings")).submit(name="Pond", probe_type=probe_type)
    await dialog.submit(**NO_WATER | water)
    assert dialog.step == "reconfigure_successful", dialog.error
    await probe.hass.async_block_till_done()


async def press(probe, button):
    target = {"entity_id": f"button.{probe.slug}_{button}"}
    await probe.hass.services.async_call("button", "press", target, blocking=True)


def alarms(probe):
    names = ("low_oxygen", "unwatched")
    return {name for name in names if probe.hass.states.is_state(f"binary_sensor.{probe.slug}_{name}", "on")}


def holds(probe, truth, key=PERCENT):
    """Return whether the truth lies within the ±."""
    return abs(probe.number(key) - truth) <= probe.number(f"{key}_uncertainty")
