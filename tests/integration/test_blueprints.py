"""The low-oxygen blueprint, run as an automation on real probes."""

import asyncio
import shutil
from pathlib import Path
from random import Random

import pytest
from homeassistant.components import persistent_notification
from homeassistant.components.notify import NotifyEntity, NotifyEntityFeature
from homeassistant.components.switch import SwitchEntity
from homeassistant.core import CoreState, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import device_registry as dr
from homeassistant.setup import async_setup_component
from pytest_homeassistant.common import async_capture_events, async_fire_time_changed

from custom_components.probe_drift.const import DOMAIN

RELEASED = Path(__file__).parents[1] / "fixtures/blueprints-1"
AERATOR = "input_boolean.aerator"
PERCENT = {"oxygen": "sensor.pond_oxygen_saturation", "threshold": 60, "recovery": 70}
ANNOUNCE = [{"event": "told", "event_data": {"event": "{{ event }}"}}]


class Phone(NotifyEntity):
    _attr_name = "Phone"
    _attr_supported_features = NotifyEntityFeature.TITLE

    def __init__(self):
        self.messages = []
        self.error = None

    async def async_send_message(self, message, title=None):
        if self.error:
            raise self.error
        self.messages.append((title, message))


class Plug(SwitchEntity):
    """Its relay keeps its position while the network is down."""

    _attr_name = "Plug"
    _attr_should_poll = False
    error = None

    def set(self, *, on=None, reachable=True):
        self._attr_is_on, self._attr_available = self.is_on if on is None else on, reachable
        self.async_write_ha_state()

    async def async_turn_on(self, **kwargs):
        if self.error:
            raise self.error
        self.set(on=True)

    async def async_turn_off(self, **kwargs):
        self.set(on=False)


class Automation:
    """A blueprint in use. The first release's run lasts for a whole alarm, so nothing here waits for all tasks."""

    def __init__(self, home):
        self.home, self.hass = home, home.hass
        self.phone = Phone()
        self.panel = {}
        self._told = async_capture_events(self.hass, "told")
        persistent_notification.async_register_callback(self.hass, self._panel_changed)

    async def create(self, blueprint, *others, **inputs):
        """Make `automation.it`, and one more for each further set of inputs."""
        hass = self.hass
        helpers = {"input_boolean": {"aerator": {}}}
        for domain in ("homeassistant", "persistent_notification", "input_boolean", "notify"):
            assert await async_setup_component(hass, domain, helpers)
        await hass.data["notify"].async_add_entities([self.phone])
        path = f"probe_drift/{blueprint}.yaml"
        uses = [{"path": path, "input": {"notify": ["notify.phone"]} | each} for each in (inputs, *others)]
        automations = [{"alias": "It", "use_blueprint": use} for use in uses]
        assert await async_setup_component(hass, "automation", {"automation": automations})
        await self.settle()
        assert hass.states.get("automation.it").state == "on"
        return self

    @property
    def events(self):
        return [event.data["event"] for event in self._told]

    @property
    def aerating(self):
        return self.hass.states.get(AERATOR).state == "on"

    @property
    def message(self):
        return self.phone.messages[-1][1]

    async def settle(self):
        for _ in range(60):
            await asyncio.sleep(0)

    async def reads(self, percent):
        """Send the signal of an oxygen level, or for a word that state."""
        raw = percent if isinstance(percent, str) else 15 + 14.85 * percent
        self.hass.states.async_set("sensor.pond_raw", raw, {"unit_of_measurement": "mV"})
        await self.settle()

    async def wait(self, minutes, reading=None):
        for minute in range(minutes):
            self.home.freezer.tick(60)
            async_fire_time_changed(self.hass)
            await self.settle()
            if reading is not None:
                await self.reads(reading + minute % 3 / 10)

    async def falls(self, percent):
        """Send a level, and let the time pass in which it might turn out to be a glitch."""
        await self.reads(percent)
        self.home.freezer.tick(30)
        async_fire_time_changed(self.hass)
        await self.settle()

    async def call(self, action, entity_id):
        await self.hass.services.async_call(*action.split("."), {"entity_id": entity_id}, blocking=True)
        await self.settle()

    @callback
    def _panel_changed(self, change, notifications):
        removed = change is persistent_notification.UpdateType.REMOVED
        self.panel = {} if removed else next(iter(notifications.values()))


@pytest.fixture
async def automation(home):
    made = Automation(home)
    yield made
    await made.call("automation.turn_off", "automation.it")


@pytest.fixture
def alarm(automation, pond):
    async def create(**inputs):
        usual = PERCENT | {"aerators": [AERATOR], "extra_actions": ANNOUNCE}
        return await automation.create("low_oxygen", **usual | inputs)

    return create


@pytest.fixture(params=["probe", "own levels"])
def either(request, automation, pond):
    """The same for an automation that follows its probe's alarm, and for one with levels of its own."""

    async def create(**inputs):
        usual = {"probe": pond.device.id} if request.param == "probe" else PERCENT
        return await automation.create(
            "low_oxygen", **usual | {"aerators": [AERATOR], "extra_actions": ANNOUNCE} | inputs
        )

    return create


@pytest.fixture
async def plug(hass):
    assert await async_setup_component(hass, "switch", {})
    await hass.data["switch"].async_add_entities([plug := Plug()])
    plug.set(on=False)
    return plug


async def start_wizard(automation, pond):
    flows = automation.hass.config_entries.subentries
    context = {"source": "reconfigure", "subentry_id": pond.id}
    flow_id = (await flows.async_init((pond.entry.entry_id, "probe"), context=context))["flow_id"]
    await flows.async_configure(flow_id, {"next_step_id": "calibrate_full"})
    await automation.settle()
    assert pond.status == "calibrating"
    return flow_id


async def test_a_probe_a_phone_and_an_aerator_are_enough(automation, pond):
    it = await automation.create("low_oxygen", probe=pond.device.id, aerators=[AERATOR])
    await it.falls(50)
    assert it.phone.messages == [("Low oxygen: Pond", "Pond reads 4.13 mg/L. Aeration is being kept on.")]
    assert (it.panel["title"], it.aerating) == ("Low oxygen: Pond", True)
    await it.reads(75)
    assert (it.phone.messages[1:], it.aerating) == ([("Oxygen is fine again: Pond", "Pond reads 6.20 mg/L.")], False)


async def test_running_it_by_hand_rings_the_phone(either):
    it = await either()
    await it.call("automation.trigger", "automation.it")
    await it.wait(3, reading=80)
    assert [title for title, _ in it.phone.messages] == ["Test of the alarm: Pond"]
    assert (it.events, it.aerating) == (["test"], False)


async def test_it_does_not_run_while_all_is_well(either, hass):
    it = await either()
    await it.wait(2, reading=80)
    runs = async_capture_events(hass, "automation_triggered")
    await it.wait(20, reading=80)
    assert runs == []


@pytest.mark.parametrize(
    ("inputs", "shown"),
    [
        ({}, "55.0 %"),
        ({"oxygen": "sensor.pond_dissolved_oxygen", "threshold": 4.96, "recovery": 5.78}, "4.54 mg/L"),
        ({"threshold": 4.96, "recovery": 5.78}, "4.54 mg/L"),
    ],
    ids=["percent", "mg/L", "mg/L on the percent sensor"],
)
async def test_own_levels_alarm_once_and_aerate_until_recovery(alarm, inputs, shown):
    it = await alarm(**inputs)
    await it.falls(61)
    assert (it.events, it.aerating) == ([], False)

    await it.falls(55)
    assert it.phone.messages == [("Low oxygen: Pond", f"Pond reads {shown}. Aeration is being kept on.")]
    for percent in (61, 59, 69, 58, 69):
        await it.reads(percent)
        await it.wait(1)
        assert (it.events, it.aerating) == (["low"], True)

    await it.reads(71)
    assert (it.events, it.aerating) == (["low", "recovered"], False)
    await it.falls(65)
    assert not it.aerating
    await it.falls(59)
    assert (it.events, it.aerating) == (["low", "recovered", "low"], True)


async def test_own_levels_take_the_place_of_the_probe_s(alarm):
    it = await alarm(threshold=40, recovery=45)
    await it.wait(3, reading=50)
    assert it.events == []


async def test_a_recovery_level_below_the_threshold_never_ends_an_alarm_early(alarm):
    it = await alarm(recovery=40)
    await it.wait(4, reading=50)
    assert (it.events, it.aerating) == (["low"], True)


async def test_the_lower_end_of_the_interval_can_decide(alarm, pond):
    it = await alarm(uncertainty="sensor.pond_oxygen_saturation_uncertainty")
    await it.falls(64)
    margin = pond.number("oxygen_saturation_uncertainty")
    assert it.events == []
    await it.falls(60 + margin / 2)
    assert it.events == ["low"]
    assert " ± " in it.message
    await it.reads(70 + margin / 2)
    assert it.aerating
    await it.reads(70 + 2 * margin)
    assert not it.aerating


async def test_the_lower_end_of_the_interval_can_decide_in_mg_per_litre(alarm, pond):
    oxygen = "sensor.pond_dissolved_oxygen"
    it = await alarm(oxygen=oxygen, uncertainty=f"{oxygen}_uncertainty", threshold=5, recovery=6)
    await it.falls(64)
    margin, per_percent = pond.number("dissolved_oxygen_uncertainty"), pond.number("dissolved_oxygen") / 64
    await it.falls((5 + 1.25 * margin) / per_percent)
    assert it.events == []
    await it.falls((5 + 0.75 * margin) / per_percent)
    assert it.events == ["low"]


async def test_one_bad_reading_raises_no_alarm(either):
    it = await either()
    for state in (0, 80, "unavailable"):
        await it.reads(state)
    await it.wait(5)
    assert it.events == []


async def test_a_silent_probe_starts_the_aerator(either):
    it = await either()
    await it.reads("unavailable")
    await it.wait(9)
    await it.reads(80)
    assert (it.events, it.aerating) == ([], False)

    # Going from one fault to another does not start the count again.
    await it.reads("unavailable")
    await it.wait(6)
    await it.reads("-9999")
    await it.wait(5)
    assert (it.events, it.aerating) == (["silent"], True)
    assert it.message.startswith("Pond has given no usable value for 10 min. Status: Invalid reading.")
    await it.reads(65)
    assert (it.events, it.aerating) == (["silent", "recovered"], False)


async def test_a_stale_sensor_s_message_names_the_cure(either):
    it = await either()
    await it.wait(75)
    assert "force_update" in it.message


async def test_losing_the_value_is_no_recovery(either):
    it = await either()
    await it.falls(55)
    await it.reads("unavailable")
    await it.wait(5)
    assert (it.events, it.aerating) == (["low"], True)
    await it.wait(5)
    assert "Oxygen was low when Pond last gave a value." in it.message
    await it.reads(65)
    assert (it.events, it.aerating) == (["low", "silent", "low"], True)


async def test_a_probe_in_air_is_not_quoted_as_low_oxygen(either):
    it = await either()
    await it.falls(55)
    await it.call("button.press", "button.pond_calibrate")
    await it.wait(65, reading=100)
    assert (it.events, it.aerating) == (["low", "silent"], True)


async def test_a_frozen_logger_keeps_the_aerator_on_through_reloads_and_restarts(either, home, pond):
    it, noise = await either(), Random(1)
    for _ in range(40):
        await it.wait(1)
        await it.reads(round(noise.gauss(80, 0.15), 3))
    for minute in range(55):
        await it.wait(1)
        await it.reads(80.5)
        if minute == 45:
            await home.reload(pond.entry)
        elif minute == 50:
            await home.restart()
    assert (pond.status, it.events, it.aerating) == ("frozen", ["silent"], True)


async def test_a_sensor_that_does_not_exist_is_silent(alarm):
    it = await alarm(oxygen="sensor.gone")
    await it.wait(11)
    assert it.phone.messages[0][0] == "No oxygen reading: sensor.gone"


async def test_a_probe_that_is_not_loaded_is_silent(either, home, pond):
    it = await either()
    await it.wait(1, reading=80)
    await it.reads("unavailable")
    await it.wait(5)
    await home.hass.config_entries.async_unload(pond.entry.entry_id)
    await it.wait(7)
    assert (it.events, it.aerating) == (["silent"], True)
    assert "The probe is not running" in it.message
    await home.reload(pond.entry)
    await it.wait(2)
    assert it.aerating
    await it.wait(2, reading=80)
    assert (it.events, it.aerating) == (["silent", "recovered"], False)


async def test_it_fails_safe_without_the_integration(either, hass, pond):
    it = await either()
    await hass.config_entries.async_unload(pond.entry.entry_id)
    hass.services.async_remove(DOMAIN, "respond_to_alarm")
    await it.wait(9)
    assert not it.aerating
    await it.wait(18)
    assert (it.events, it.aerating) == (["silent"] * 2, True)
    assert it.message.startswith("Probe Drift is not running.")


async def test_a_calibration_raises_no_alarm_until_it_has_lasted_too_long(alarm, pond):
    it = await alarm(calibration_limit=20)
    await start_wizard(it, pond)
    await it.wait(15, reading=0)
    await it.reads("unavailable")
    await it.wait(2)
    await it.wait(2, reading=0)
    assert (it.events, it.aerating) == ([], False)
    await it.wait(2, reading=0)
    assert (it.events, it.aerating) == (["silent"], True)
    assert it.message.startswith("Pond has given no usable value for 20 min. Status: ")


async def test_a_probe_that_may_have_been_left_in_air_counts_as_silent(either, pond):
    it = await either()
    flow_id = await start_wizard(it, pond)
    await it.wait(2, reading=100)
    it.hass.config_entries.subentries.async_abort(flow_id)
    await it.wait(45, reading=100)
    assert (it.events, it.aerating) == (["silent"], True)


@pytest.mark.parametrize(("percent", "events"), [(80, []), (55, ["low"])])
async def test_a_start_alarms_only_if_oxygen_is_low(either, hass, percent, events):
    hass.states.async_set("sensor.pond_raw", "unavailable")
    hass.set_state(CoreState.not_running)
    it = await either()
    await hass.async_start()
    await it.wait(3)
    await it.wait(12, reading=percent)
    assert it.events == events


async def test_a_restart_forgets_nothing(either, home):
    it = await either()
    await it.falls(55)
    await it.reads(63)
    await home.restart()
    await it.wait(3, reading=63)
    assert (it.events, it.aerating) == (["low"], True)
    await it.reads(80)
    assert (it.events, it.aerating) == (["low", "recovered"], False)


async def test_turning_the_automation_off_stops_it_and_turning_it_on_catches_up(either):
    it = await either()
    await it.wait(2, reading=80)
    await it.call("automation.turn_off", "automation.it")
    await it.wait(3, reading=55)
    assert (it.events, it.aerating) == ([], False)
    await it.call("automation.turn_on", "automation.it")
    await it.wait(1)
    assert (it.events, it.aerating) == (["low"], True)


@pytest.mark.parametrize("mishap", [{}, {"reachable": False}, {"on": False}], ids=["none", "wifi", "power cut"])
async def test_an_aerator_that_was_already_on_stays_on(alarm, plug, mishap):
    plug.set(on=True, reachable=mishap.get("reachable", True))
    it = await alarm(aerators=[plug.entity_id])
    await it.falls(55)
    plug.set(on=mishap.get("on"))
    await it.wait(2, reading=55)
    await it.reads(80)
    assert plug.is_on
    assert it.message == "Pond reads 80.0 %. Aeration that was already on stays on."


async def test_a_network_outage_that_takes_the_probe_and_the_main_pump_leaves_that_on(either, plug):
    plug.set(on=True)
    it = await either(aerators=[plug.entity_id])
    plug.set(reachable=False)
    await it.reads("unavailable")
    await it.wait(12)
    plug.set()
    await it.wait(2, reading=80)
    assert (it.events, plug.is_on) == (["silent", "recovered"], True)


async def test_a_plug_that_comes_and_goes_is_switched_when_it_can_be(alarm, plug):
    it = await alarm(aerators=[plug.entity_id, AERATOR])
    plug.error = TimeoutError()
    await it.falls(55)
    assert (plug.is_on, it.aerating) == (False, True)
    plug.error = None
    await it.wait(1, reading=55)
    plug.set(reachable=False)
    await it.reads(80)
    assert plug.is_on
    plug.set()
    await it.wait(1, reading=80)
    assert not plug.is_on


async def test_an_aerator_that_two_alarms_share_runs_until_both_have_ended(automation, pond):
    usual = PERCENT | {"aerators": [AERATOR]}
    it = await automation.create("low_oxygen", usual | {"threshold": 50, "recovery": 75}, **usual)
    await it.falls(55)
    await it.falls(45)
    await it.reads(72)
    assert it.aerating
    await it.reads(80)
    assert not it.aerating
    await it.call("automation.turn_off", "automation.it_2")


async def test_a_long_alarm_repeats_and_keeps_the_aerator_on(either):
    it = await either(repeat_after=5, aerators=[AERATOR, "switch.unplugged"])
    await it.falls(55)
    assert "An aerator cannot be reached" in it.message
    await it.call("input_boolean.turn_off", AERATOR)
    await it.wait(11, reading=55)
    assert (it.events, it.aerating) == (["low"] * 3, True)


@pytest.mark.parametrize("error", [HomeAssistantError(), TimeoutError()])
async def test_a_failed_message_is_sent_again_within_a_minute(either, error):
    it = await either(notify=["notify.gone", "notify.phone"])
    it.phone.error = error
    await it.falls(55)
    assert (it.aerating, it.panel["title"]) == (True, "Low oxygen: Pond")
    it.phone.error = None
    await it.wait(1, reading=55)
    assert len(it.phone.messages) == 1
    await it.wait(5, reading=55)
    assert (len(it.phone.messages), it.events) == (1, ["low"])


async def test_a_broken_extra_action_stops_nothing_else(alarm):
    it = await alarm(extra_actions=[{"action": "notify.gone"}])
    await it.falls(55)
    await it.wait(2, reading=55)
    assert (it.aerating, len(it.phone.messages)) == (True, 1)


async def test_names_stay_text(either, pond, hass):
    dr.async_get(hass).async_update_device(pond.device.id, name_by_user="[a](http://b) {{ 1 }}")
    it = await either()
    await it.falls(55)
    assert it.message.startswith("[a](http://b) {{ 1 }} reads")
    assert it.panel["message"].startswith(r"\[a\](http\://b) {{ 1 }} reads")


async def test_the_first_release_s_own_file_still_works(alarm, hass):
    folder = hass.config.path("blueprints/automation/probe_drift")
    await hass.async_add_executor_job(shutil.copy, RELEASED / "low_oxygen.yaml", folder)
    it = await alarm()
    await it.reads(55)
    await it.reads("-9999")
    await it.wait(11)
    assert "Status: Invalid reading." in it.message
    await it.reads(75)
    assert (it.events, it.aerating) == (["low", "silent", "recovered"], False)
