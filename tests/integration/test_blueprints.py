"""The blueprints, run as automations on real probes."""

import asyncio
import shutil
from pathlib import Path

import pytest
from homeassistant.components import persistent_notification
from homeassistant.components.notify import NotifyEntity, NotifyEntityFeature
from homeassistant.core import CoreState, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import script
from homeassistant.setup import async_setup_component
from pytest_homeassistant.common import async_capture_events, async_fire_time_changed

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


class Automation:
    """A blueprint in use. A run lasts for a whole episode, so nothing here may wait for all tasks to end."""

    def __init__(self, home):
        self.home, self.hass = home, home.hass
        self.phone = Phone()
        self.panel = {}
        self._told = async_capture_events(self.hass, "told")
        persistent_notification.async_register_callback(self.hass, self._panel_changed)

    async def create(self, blueprint, **inputs):
        hass = self.hass
        shutil.copytree(Path(__file__).parents[2] / "blueprints", hass.config.path("blueprints"), dirs_exist_ok=True)
        helpers = {"input_boolean": {"aerator": {}}}
        for domain in ("homeassistant", "persistent_notification", "input_boolean", "notify"):
            assert await async_setup_component(hass, domain, helpers)
        await hass.data["notify"].async_add_entities([self.phone])
        use = {"path": f"probe_drift/{blueprint}.yaml", "input": {"notify": ["notify.phone"]} | inputs}
        assert await async_setup_component(hass, "automation", {"automation": {"alias": "It", "use_blueprint": use}})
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


async def start_wizard(automation, pond):
    flows = automation.hass.config_entries.subentries
    context = {"source": "reconfigure", "subentry_id": pond.id}
    flow_id = (await flows.async_init((pond.entry.entry_id, "probe"), context=context))["flow_id"]
    await flows.async_configure(flow_id, {"next_step_id": "calibrate_full"})
    await automation.settle()
    assert pond.status == "calibrating"
    return flow_id


@pytest.mark.parametrize(
    ("inputs", "shown"),
    [({}, "55.0 %"), ({"oxygen": "sensor.pond_dissolved_oxygen", "threshold": 4.96, "recovery": 5.78}, "4.54 mg/L")],
)
async def test_low_oxygen_alarms_at_once_and_once_and_aerates_until_recovery(alarm, inputs, shown):
    it = await alarm(**inputs)
    await it.reads(61)
    assert (it.events, it.aerating) == ([], False)

    await it.reads(55)
    assert it.phone.messages == [("Low oxygen: Pond", f"Pond reads {shown}. Aeration is being kept on.")]
    assert it.panel["title"] == "Low oxygen: Pond"
    for percent in (61, 59, 69, 58, 69):
        await it.reads(percent)
        await it.wait(1)
        assert (it.events, it.aerating) == (["low"], True)

    await it.reads(71)
    assert (it.events, it.aerating) == (["low", "recovered"], False)
    await it.reads(65)
    assert not it.aerating
    await it.reads(59)
    assert (it.events, it.aerating) == (["low", "recovered", "low"], True)


async def test_low_oxygen_needs_only_a_sensor_and_two_levels(automation, pond):
    it = await automation.create("low_oxygen", **PERCENT, notify=[])
    await it.reads(55)
    assert it.panel["message"] == "Pond reads 55.0 %."
    await it.reads(80)
    assert it.panel["title"] == "Oxygen is fine again: Pond"


async def test_a_recovery_level_below_the_threshold_never_ends_an_alarm_early(alarm):
    it = await alarm(recovery=40)
    await it.wait(2, reading=50)
    assert (it.events, it.aerating) == (["low"], True)


async def test_the_lower_end_of_the_interval_can_decide(alarm, pond):
    it = await alarm(uncertainty="sensor.pond_oxygen_saturation_uncertainty")
    await it.reads(64)
    margin = pond.number("oxygen_saturation_uncertainty")
    assert it.events == []
    await it.reads(60 + margin / 2)
    assert it.events == ["low"]
    assert " ± " in it.message
    await it.reads(70 + margin / 2)
    assert it.aerating
    await it.reads(70 + 2 * margin)
    assert not it.aerating

    # After a gap, the value is back a moment before its uncertainty.
    await it.reads("unavailable")
    await it.reads(60 + margin / 2)
    assert it.aerating


@pytest.mark.parametrize("uncertainty", ["sensor.pond_dissolved_oxygen_uncertainty", "sensor.gone"])
async def test_a_useless_uncertainty_sensor_is_reported_and_hides_no_low(alarm, uncertainty):
    it = await alarm(uncertainty=uncertainty)
    await it.wait(11, reading=80)
    assert "Its uncertainty sensor has no value in %" in it.message
    await it.reads(55)
    assert it.events == ["silent", "low"]


async def test_a_silent_probe_starts_the_aerator(alarm):
    it = await alarm()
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


async def test_losing_the_value_is_no_recovery(alarm):
    it = await alarm()
    await it.reads(55)
    await it.reads("unavailable")
    await it.wait(5)
    assert (it.events, it.aerating) == (["low"], True)
    await it.wait(5)
    await it.reads(65)
    assert (it.events, it.aerating) == (["low", "silent", "low"], True)


async def test_a_sensor_that_does_not_exist_is_silent(alarm):
    it = await alarm(oxygen="sensor.gone")
    await it.wait(11)
    assert it.phone.messages[0][0] == "No oxygen reading: sensor.gone"


async def test_a_calibration_raises_no_alarm_until_it_has_lasted_too_long(alarm, pond):
    it = await alarm(calibration_limit=30)
    await start_wizard(it, pond)
    await it.wait(25, reading=0)
    await it.reads("unavailable")
    await it.wait(2)
    await it.wait(2, reading=0)
    assert (it.events, it.aerating) == ([], False)
    await it.wait(2, reading=0)
    assert (it.events, it.aerating) == (["silent"], True)
    assert "Being calibrated" in it.message


async def test_a_probe_that_may_have_been_left_in_air_counts_as_silent(alarm, pond):
    it = await alarm()
    flow_id = await start_wizard(it, pond)
    await it.wait(2, reading=100)
    it.hass.config_entries.subentries.async_abort(flow_id)
    await it.wait(35, reading=100)
    assert (pond.status, round(pond.saturation)) == ("check_position", 100)
    assert (it.events, it.aerating) == (["silent"], True)


@pytest.mark.parametrize(("percent", "events"), [(80, []), (55, ["low"])])
async def test_a_restart_alarms_only_if_oxygen_is_low(alarm, hass, percent, events):
    hass.states.async_set("sensor.pond_raw", "unavailable")
    hass.set_state(CoreState.not_running)
    it = await alarm()
    await hass.async_start()
    await it.wait(3)
    assert (it.events, hass.states.get("automation.it").attributes["current"]) == ([], 1)
    await it.wait(12, reading=percent)
    assert it.events == events


async def test_an_aerator_that_was_already_on_stays_on(alarm):
    it = await alarm()
    await it.call("input_boolean.turn_on", AERATOR)
    await it.reads(55)
    await it.reads(80)
    assert it.aerating
    assert it.message == "Pond reads 80.0 %. Aeration that was already on stays on."


async def test_a_long_alarm_repeats_and_keeps_the_aerator_on(alarm):
    it = await alarm(repeat_after=5, aerators=[AERATOR, "switch.unplugged"])
    await it.reads(55)
    assert "An aerator cannot be reached" in it.message
    await it.call("input_boolean.turn_off", AERATOR)
    await it.wait(11, reading=55)
    assert (it.events, it.aerating) == (["low"] * 3, True)


async def test_an_episode_outlasts_the_limit_on_loops(alarm, monkeypatch):
    monkeypatch.setattr(script, "REPEAT_WARN_ITERATIONS", 100)
    monkeypatch.setattr(script, "REPEAT_TERMINATE_ITERATIONS", 101)
    it = await alarm()
    for _ in range(60):
        await it.reads(59)
        await it.reads(61)
    await it.reads(80)
    assert (it.events, it.aerating) == (["low", "recovered"], False)


@pytest.mark.parametrize(
    "broken", [{"error": HomeAssistantError()}, {"error": TimeoutError()}, {"actions": [{"action": "notify.gone"}]}]
)
async def test_a_failing_notification_does_not_stop_the_aerator(alarm, broken):
    it = await alarm(extra_actions=broken.get("actions", []))
    it.phone.error = broken.get("error")
    await it.reads(55)
    assert it.aerating
    assert it.panel["title"] == "Low oxygen: Pond"


async def test_names_stay_text(alarm, pond, hass):
    dr.async_get(hass).async_update_device(pond.device.id, name_by_user="[a](http://b) {{ 1 }}")
    it = await alarm()
    await it.reads(55)
    assert it.message.startswith("[a](http://b) {{ 1 }} reads")
    assert it.panel["message"].startswith(r"\[a\](http\://b) {{ 1 }} reads")


@pytest.fixture
async def fish_room(home):
    """Probes on a fixed 14 days: overdue, due in two days and in ten, and never calibrated."""
    probes = {name: await home.add_sensor_probe(name) for name in ("Late", "Soon", "Later", "*New*")}
    await home.set_options(tolerance=0, advanced={"learning_rate": 0})
    for name, days_ago in {"Late": 17, "Soon": 12, "Later": 4}.items():
        await probes[name].record(days_ago, air=[1500, 1501, 1499], zero=[15, 16, 14])
    return probes


@pytest.mark.parametrize(
    ("days_ahead", "more"), [(0, []), (1, []), (2, ["Soon is due in 2 days."])], ids=["today", "tomorrow", "two days"]
)
async def test_calibration_due_names_the_probes_once_a_day(automation, home, fish_room, days_ahead, more):
    it = await automation.create("calibration_due", days_ahead=days_ahead, time="11:00:00")
    await home.wait(minutes=59)
    assert it.phone.messages == []
    await home.wait(minutes=2)
    await home.wait(hours=12)
    assert len(it.phone.messages) == 1
    assert it.message.splitlines() == ["Late was due 3 days ago.", "*New* needs calibrating.", *more]
    assert r"\*New\* needs" in it.panel["message"]


async def test_calibration_due_follows_a_chosen_probe_until_it_is_calibrated(automation, home, fish_room):
    soon = fish_room["Soon"]
    announce = [{"event": "told", "event_data": {"event": "{{ message }}"}}]
    it = await automation.create(
        "calibration_due", probes=[soon.device.id], days_ahead=1, time="10:30:00", notify=[], extra_actions=announce
    )
    await home.wait(minutes=31)
    for _ in range(3):
        await home.wait(days=1)
    assert it.events == ["Soon is due tomorrow.", "Soon is due today.", "Soon was due yesterday."]
    await soon.record(air=[1500, 1501, 1499])
    await home.wait(days=1)
    assert (len(it.events), it.panel) == (3, {})


async def test_calibration_due_skips_a_disabled_probe(automation, home, hass, fish_room):
    dr.async_get(hass).async_update_device(fish_room["Late"].device.id, disabled_by=dr.DeviceEntryDisabler.USER)
    it = await automation.create("calibration_due", time="10:30:00")
    await home.wait(seconds=40)
    await home.wait(minutes=31)
    assert it.message == "*New* needs calibrating."
