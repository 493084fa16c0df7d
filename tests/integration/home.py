"""A home with probes, set up and used only in the ways that an owner can."""

import asyncio
from datetime import UTC, datetime, timedelta

from homeassistant.const import EVENT_HOMEASSISTANT_FINAL_WRITE
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import issue_registry as ir
from homeassistant.util import dt as dt_util
from homeassistant.util import slugify
from pytest_homeassistant.common import async_fire_time_changed

from custom_components.probe_drift.const import DOMAIN
from custom_components.probe_drift.fleet.manager import FLEET, Fleet
from custom_components.probe_drift.storage.state import StateStore

from .dialogs import Dialog

START = datetime(2027, 3, 1, 9, tzinfo=UTC)
NO_WATER = {"temperature": {}, "pressure": {}, "salinity": {}, "advanced": {}}
AT_25 = {"source": "fixed", "value": 25}


class Home:
    def __init__(self, hass):
        self.hass = hass
        self.freezer = None

    @property
    def entries(self):
        return self.hass.config_entries.async_entries(DOMAIN)

    @property
    def repairs(self):
        """The open repairs, as (kind, probe's name)."""
        issues = [issue for (domain, _), issue in ir.async_get(self.hass).issues.items() if domain == DOMAIN]
        return {(issue.translation_key, issue.translation_placeholders["name"]) for issue in issues}

    async def set(self, entity_id, value, unit=None):
        self.hass.states.async_set(entity_id, value, {"unit_of_measurement": unit} if unit else {})
        await self.hass.async_block_till_done()

    async def wait(self, **duration):
        """Move the frozen clock on in one step, and run whatever has come due."""
        self.freezer.tick(timedelta(**duration))
        async_fire_time_changed(self.hass)
        await self.hass.async_block_till_done()

    async def until(self, holds):
        """Wait, on the real clock, for something that runs in the background."""
        async with asyncio.timeout(60):
            while not holds():  # noqa: ASYNC110
                await asyncio.sleep(0.02)

    async def act(self, action, *, respond=True, context=None, **data):
        return await self.hass.services.async_call(
            DOMAIN, action, data, blocking=True, return_response=respond, context=context
        )

    async def sensors_entry(self):
        if not any(entry.unique_id == "entities" for entry in self.entries):
            await self._close_first_probe(await (await Dialog.config(self.hass)).choose("entities"))
        return next(entry for entry in self.entries if entry.unique_id == "entities")

    async def add_logger(self, logger):
        dialog = await (await Dialog.config(self.hass)).choose("json" if logger.make == "json" else "logger")
        await dialog.submit(address=logger.url)
        if dialog.step == "make":
            await dialog.submit(make=logger.make)
        if dialog.step == "login":
            await dialog.submit(username=logger.login[0], password=logger.login[1])
        assert dialog.step == "created", dialog.error
        await self._close_first_probe(dialog)
        return dialog.result["result"]

    async def add_probe(self, entry, name, channel, probe_type="dfrobot", **water):
        dialog = await Dialog.probe(self.hass, entry)
        await dialog.submit(channel=channel, name=name, probe_type=probe_type)
        usual = {name: values for name, values in NO_WATER.items() if name in dialog.fields}
        await dialog.submit(**usual | {"temperature": AT_25} | water)
        assert dialog.step == "created", dialog.error
        await self.hass.async_block_till_done()
        return Probe(self, list(entry.subentries)[-1], name)

    async def add_sensor_probe(self, name, raw=1200, **options):
        source = f"sensor.{slugify(name)}_raw"
        await self.set(source, raw, "mV")
        return await self.add_probe(await self.sensors_entry(), name, source, **options)

    async def set_options(self, entry=None, advanced=None, **options):
        dialog = await Dialog.options(self.hass, entry or self.entries[0])
        await dialog.submit(advanced=advanced or {}, **options)
        assert dialog.step == "created", dialog.error

    async def reload(self, entry):
        await self.hass.config_entries.async_reload(entry.entry_id)
        await self.hass.async_block_till_done()

    async def restart(self, meanwhile=None):
        """Keep only what is stored. The end-to-end tests restart a real process."""
        hass = self.hass
        for entry in self.entries:
            await hass.config_entries.async_unload(entry.entry_id)
        hass.bus.async_fire(EVENT_HOMEASSISTANT_FINAL_WRITE)
        await hass.async_block_till_done()
        flows = hass.config_entries.subentries
        stored = StateStore(hass)
        if meanwhile:
            meanwhile()
        await stored.async_load()
        hass.data[FLEET] = Fleet(hass, stored)
        for flow in flows.async_progress():
            flows.async_abort(flow["flow_id"])
        for entry in self.entries:
            await hass.config_entries.async_setup(entry.entry_id)
        await hass.async_block_till_done()

    async def _close_first_probe(self, dialog):
        self.hass.config_entries.subentries.async_abort(dialog.result["next_flow"][1])


class Probe:
    def __init__(self, home, probe_id, name):
        self.home, self.hass, self.id, self.slug = home, home.hass, probe_id, slugify(name)

    @property
    def entry(self):
        return next(entry for entry in self.home.entries if self.id in entry.subentries)

    @property
    def device(self):
        return dr.async_get(self.hass).async_get_device_by_identifier((DOMAIN, self.id), self.entry.entry_id)

    def entity(self, key):
        domain = "binary_sensor" if key in ("calibration_due", "membrane") else "sensor"
        return self.hass.states.get(f"{domain}.{self.slug}_{key}")

    def state(self, key):
        return self.entity(key).state

    def number(self, key):
        return float(self.state(key))

    @property
    def status(self):
        return self.state("status")

    @property
    def saturation(self):
        """The corrected value, or the state that stands in its place."""
        state = self.state("oxygen_saturation")
        return state if state in ("unknown", "unavailable") else float(state)

    @property
    def days_to_go(self):
        return (datetime.fromisoformat(self.state("next_calibration")) - dt_util.utcnow()) / timedelta(days=1)

    async def feed(self, value, unit="mV"):
        await self.home.set(f"sensor.{self.slug}_raw", value, unit)

    async def hold(self, value, seconds, every=10):
        """Report a steady signal for a while."""
        for _ in range(seconds // every):
            await self.home.wait(seconds=every)
            await self.feed(value)

    async def poll(self):
        await self.entry.runtime_data.async_refresh()
        await self.hass.async_block_till_done()

    async def poll_until_ok(self):
        async with asyncio.timeout(60):
            while self.status != "ok":
                await asyncio.sleep(0.1)
                await self.poll()

    async def act(self, action, **data):
        respond = action not in ("exclude_calibration", "restore_calibration")
        response = await self.home.act(action, respond=respond, device_id=self.device.id, **data)
        await self.hass.async_block_till_done()
        return response

    async def record(self, days_ago=None, **data):
        if days_ago is not None:
            data["time"] = dt_util.utcnow() - timedelta(days=days_ago)
        return await self.act("record_calibration", **data)

    async def calibrations(self):
        return (await self.act("get_calibrations"))["calibrations"]

    async def open(self, item=None):
        dialog = await Dialog.probe(self.hass, self.entry, self.id)
        return await dialog.choose(item) if item else dialog
