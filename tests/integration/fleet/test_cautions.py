"""What a logger's channels cannot be trusted with, as the owner sees it."""

import pytest
from homeassistant.helpers import issue_registry as ir

from custom_components.probe_drift.const import DOMAIN
from simulator import ReefPiLogger, Settable, TasmotaLogger

from ...loggers.rigs import Canned
from ..dialogs import Dialog
from ..home import NO_WATER


async def two_tanks(home, serve):
    logger = await serve({"A": Settable(8.0, "mg/L"), "B": Settable(8.0, "mg/L")}, TasmotaLogger)
    entry = await home.add_logger(logger)
    probes = [await home.add_probe(entry, name, logger.key(name), "atlas_ezo") for name in "AB"]
    for probe in probes:
        await probe.record(air=[8.0], zero=[0])
    return logger, *probes


async def test_a_circuit_that_misses_a_boot_during_a_restart_is_not_replaced_by_the_next(live_home, serve):
    logger, first, second = await two_tanks(live_home, serve)
    circuit = logger.channels.pop("A")
    logger.channels["C"] = Settable(7.0, "mg/L")
    await live_home.restart()
    await first.poll()
    assert (first.saturation, second.saturation) == ("unavailable", pytest.approx(100))
    assert live_home.repairs == {("channel_displaced", "A")}

    logger.channels["A"] = circuit
    await logger.reboot()
    await first.poll()
    assert (first.saturation, live_home.repairs) == (pytest.approx(100), set())


async def test_choosing_the_channel_again_accepts_another_circuit(live_home, serve):
    logger, _, second = await two_tanks(live_home, serve)
    await logger.set_fault("refused")
    await second.poll()
    logger.channels["New B"] = logger.channels.pop("B")
    await logger.set_fault(None)
    await second.poll()
    assert live_home.repairs == {("channel_displaced", "B")}
    await (await second.open("source")).submit(channel=logger.key("New B"), scale="same")
    await live_home.restart()
    await second.poll()
    assert (second.saturation, live_home.repairs) == (pytest.approx(100), set())


async def test_a_thermometer_in_an_array_that_shrank_is_used_only_once_the_owner_picks_it(live_home, serve):
    server = await serve({"*": {"do": 1200, "degrees": [25, 12]}}, Canned)
    server.make = "json"
    thermometer = {"source": "channel", "channel": "/degrees/0", "unit": "°C"}
    probe = await live_home.add_probe(await live_home.add_logger(server), "Pond", "/do", temperature=thermometer)

    async def settings():
        dialog = await (await probe.open("settings")).submit(name="Pond", probe_type="dfrobot")
        (field,) = [each for each in dialog.fields["temperature"]["schema"] if each["name"] == "channel"]
        return dialog, field.get("description", {}).get("suggested_value")

    assert (await settings())[1] == "/degrees/0"
    server.pages["*"] = {"do": 1200, "degrees": [12]}
    await live_home.restart()
    dialog, preselected = await settings()
    assert preselected is None
    assert ("channel_displaced", "Pond") in live_home.repairs
    await dialog.submit(**NO_WATER | {"temperature": thermometer})
    await live_home.restart()
    assert ("channel_displaced", "Pond") not in live_home.repairs


async def test_measuring_on_a_reef_pi_that_polls_is_warned_of_until_it_stops(live_home, serve):
    logger = await serve({"DO": Settable(1200, None)}, ReefPiLogger)
    entry = await live_home.add_logger(logger)
    stored, measured = (await Dialog.probe(live_home.hass, entry)).labels("channel").values()
    assert (stored, "can upset reef-pi" in measured) == ("DO: 1200", True)
    probe = await live_home.add_probe(entry, "Pond", "phprobes/1")
    await probe.record(air=[1500], zero=[0])
    await probe.poll()
    assert (probe.saturation, live_home.repairs) == (pytest.approx(80), {("channel_collision", "Pond")})

    issue = DOMAIN, f"channel_collision_{probe.id}"
    ir.async_ignore_issue(live_home.hass, *issue, True)
    await logger.set_fault("refused")
    await live_home.restart()
    await logger.set_fault(None)
    await probe.poll()
    assert ir.async_get(live_home.hass).async_get_issue(*issue).dismissed_version

    logger.polling = False
    await probe.poll()
    assert live_home.repairs == set()
