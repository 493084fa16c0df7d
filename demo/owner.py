"""Setting Probe Drift up through its dialogs, as an owner would."""

from dataclasses import dataclass

from simulator import SimulatedLogger

from .client import ApiError, Client, Flow, Json
from .waiting import PATIENCE, until

DOMAIN = "probe_drift"


@dataclass(frozen=True)
class AddedProbe:
    """A probe in Home Assistant. Its `id` is its subentry's."""

    id: str
    entry_id: str
    device_id: str
    name: str
    # By translation key, such as "oxygen_saturation".
    entities: dict[str, str]

    @property
    def outputs(self) -> list[str]:
        """The keys of its corrected values, each of which has a ± beside it."""
        return [key for key in self.entities if f"{key}_uncertainty" in self.entities]


async def add_source(client: Client, logger: SimulatedLogger | None = None) -> str:
    """Add a logger, or without one the source that reads existing sensors. Return the entry's ID."""
    flow = await client.config_flow(DOMAIN)
    if logger is None:
        await flow.choose("entities")
    else:
        await flow.choose("json" if logger.make == "json" else "logger")
        await flow.submit({"address": logger.url})
        if flow.step.get("step_id") == "make":
            await flow.submit({"make": logger.make})
        if flow.step.get("step_id") == "login" and logger.login:
            await flow.submit({"username": logger.login[0], "password": logger.login[1]})
    _require_created(flow)
    await (await flow.follow()).close()
    return str(flow.step["result"]["entry_id"])


async def set_poll_interval(client: Client, entry_id: str, seconds: float) -> None:
    """Change how often a logger is polled."""
    flow = await client.options_flow(entry_id)
    await flow.submit({"scan_interval": seconds, "advanced": {}})
    _require_created(flow)


async def add_probe(
    client: Client,
    entry_id: str,
    name: str,
    channel: str,
    *,
    temperature: Json,
    response_time: float,
    probe_type: str = "dfrobot",
) -> AddedProbe:
    """Add a probe, and return once it is running. `temperature` is that section of the water form."""
    flow = await client.subentry_flow(entry_id, "probe")
    await flow.submit({"channel": channel, "name": name, "probe_type": probe_type})
    untouched: Json = {section["name"]: {} for section in flow.step["data_schema"]}
    await flow.submit(untouched | {"temperature": temperature, "advanced": {"response_time": response_time}})
    _require_created(flow)
    await (await flow.follow()).close()
    return await wait_for_probe(client, name)


async def wait_for_probe(client: Client, name: str) -> AddedProbe:
    """Return a probe once it is running."""
    found = await until(lambda: list_probes(client), lambda probes: name in probes, f"the probe {name}", PATIENCE)
    await client.wait_for_state(found[name].entities["status"])
    return found[name]


async def list_probes(client: Client) -> dict[str, AddedProbe]:
    """Return the running probes that have their entities, by name."""
    schedule = await client.call(f"{DOMAIN}.get_schedule", response=True)
    registry = await client.command("config/entity_registry/list")
    probes = {}
    for probe in schedule["probes"]:
        own = {each["translation_key"]: each for each in registry if each["device_id"] == probe["device_id"]}
        if status := own.get("status"):
            probes[probe["name"]] = AddedProbe(
                status["config_subentry_id"],
                status["config_entry_id"],
                probe["device_id"],
                probe["name"],
                {key: each["entity_id"] for key, each in own.items()},
            )
    return probes


def _require_created(flow: Flow) -> None:
    if flow.step["type"] != "create_entry":
        shown = {key: flow.step.get(key) for key in ("step_id", "reason", "errors", "description_placeholders")}
        raise ApiError(f"The dialog did not finish: {shown}")
