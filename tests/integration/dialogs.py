"""Walk through a flow as the frontend does, and read what it would show."""

import json
from pathlib import Path

from homeassistant.components.repairs import repairs_flow_manager
from homeassistant.config_entries import SOURCE_RECONFIGURE, SOURCE_USER
from homeassistant.data_entry_flow import FlowResultType
from homeassistant.helpers import config_validation as cv
from homeassistant.setup import async_setup_component
from probatio import to_field_list

from custom_components.probe_drift.const import DOMAIN

STRINGS = json.loads((Path(__file__).parents[2] / "custom_components" / DOMAIN / "translations/en.json").read_text())


class Dialog:
    """An open flow. Every screen must be serialisable, and have its text and all its placeholders."""

    def __init__(self, hass, manager, strings, result):
        self.hass, self._manager, self._strings = hass, manager, strings
        self.flow_id = result["flow_id"]
        self._show(result)

    @classmethod
    async def config(cls, hass, source=SOURCE_USER, data=None, **context):
        manager = hass.config_entries.flow
        result = await manager.async_init(DOMAIN, context={"source": source, **context}, data=data)
        return cls(hass, manager, STRINGS["config"], result)

    @classmethod
    async def waiting(cls, hass):
        """Open the one flow that the integration started by itself."""
        manager = hass.config_entries.flow
        (flow,) = manager.async_progress_by_handler(DOMAIN)
        return cls(hass, manager, STRINGS["config"], await manager.async_configure(flow["flow_id"]))

    @classmethod
    async def repair(cls, hass, kind, probe):
        assert await async_setup_component(hass, "repairs", {})
        manager = repairs_flow_manager(hass)
        result = await manager.async_init(DOMAIN, data={"issue_id": f"{kind}_{probe.id}"})
        return cls(hass, manager, STRINGS["issues"][kind]["fix_flow"], result)

    @classmethod
    async def options(cls, hass, entry):
        manager = hass.config_entries.options
        return cls(hass, manager, STRINGS["options"], await manager.async_init(entry.entry_id))

    @classmethod
    async def probe(cls, hass, entry, probe_id=None):
        context = {"source": SOURCE_RECONFIGURE, "subentry_id": probe_id} if probe_id else {"source": SOURCE_USER}
        manager = hass.config_entries.subentries
        result = await manager.async_init((entry.entry_id, "probe"), context=context)
        return cls(hass, manager, STRINGS["config_subentries"]["probe"], result)

    async def follow(self):
        """Return the probe's dialog that this one hands over to."""
        manager = self.hass.config_entries.subentries
        result = await manager.async_configure(self.result["next_flow"][1])
        return Dialog(self.hass, manager, STRINGS["config_subentries"]["probe"], result)

    async def submit(self, **fields):
        return await self._send(fields)

    async def choose(self, option):
        return await self._send({"next_step_id": option})

    async def refresh(self):
        return await self._send(None)

    async def close(self):
        self._manager.async_abort(self.flow_id)
        await self.hass.async_block_till_done()

    @property
    def step(self):
        """The step's id, the reason of an abort, or `created`."""
        return self.result.get("step_id") or self.result.get("reason") or "created"

    @property
    def menu(self):
        return list(self.result["menu_options"])

    def labels(self, field):
        """Return a drop-down's labels by value."""
        return {option["value"]: option["label"] for option in self.fields[field]["selector"]["select"]["options"]}

    def suggested(self, field):
        return self.fields[field].get("description", {}).get("suggested_value")

    async def _send(self, data):
        result = await self._manager.async_configure(self.flow_id, data)
        await self.hass.async_block_till_done()
        self._show(result)
        return self

    def _show(self, result):
        self.result, strings = result, self._strings
        placeholders = result.get("description_placeholders") or {}
        schema = result.get("data_schema") if result["type"] is FlowResultType.FORM else None
        listed = to_field_list(schema, custom_serializer=cv.custom_serializer) if schema else []
        self.fields = {field["name"]: field for field in json.loads(json.dumps(listed))}
        errors = (result.get("errors") or {}).values()
        self.error = " ".join(strings["error"][key] for key in errors).format_map(placeholders)
        match result["type"]:
            case FlowResultType.ABORT if result.get("translation_domain") == "homeassistant":
                text = ""
            case FlowResultType.ABORT:
                text = strings["abort"][result["reason"]]
            case FlowResultType.SHOW_PROGRESS:
                text = strings["progress"][result["progress_action"]]
            case FlowResultType.CREATE_ENTRY:
                text = ""
            case _:
                step = strings["step"][result["step_id"]]
                _check_labels(step, listed)
                assert set(result.get("menu_options", ())) <= set(step.get("menu_options", ()))
                text = f"{step['title']}\n{step.get('description', '')}"
        self.text = text.format_map(placeholders)


def _check_labels(strings, fields):
    for field in fields:
        if field.get("type") == "expandable":
            _check_labels(strings["sections"][field["name"]], field["schema"])
        else:
            assert field["name"] in strings["data"]
            assert field["name"] in strings["data_description"]
