"""A small client for Home Assistant's REST and websocket APIs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import aiohttp

from .waiting import PATIENCE, until

type Json = dict[str, Any]

ENTRIES = "/api/config/config_entries"


class ApiError(Exception):
    """Home Assistant refused a request."""


def has_value(state: Json) -> bool:
    """Tell whether an entity is neither unknown nor unavailable."""
    return state["state"] not in ("unknown", "unavailable")


@dataclass(frozen=True)
class Client:
    """Keeps no connection open, so it outlives restarts and needs no closing.

    A refusal raises ApiError; a lost connection raises aiohttp.ClientError.
    """

    url: str
    token: str = ""

    async def request(self, method: str, path: str, json: Json | None = None, *, data: object = None) -> Any:
        """Make a REST request; return the decoded JSON, or the text of any other reply."""
        headers = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        async with (
            aiohttp.ClientSession(self.url, headers=headers) as session,
            session.request(method, path, json=json, data=data) as response,
        ):
            if not response.ok:
                raise ApiError(f"{method} {path}: {response.status} {await response.text()}")
            return await (response.json() if response.content_type == "application/json" else response.text())

    async def command(self, kind: str, /, **fields: Any) -> Any:
        """Send one websocket command and return its result."""
        async with (
            aiohttp.ClientSession(self.url) as session,
            session.ws_connect("/api/websocket", max_msg_size=0) as socket,
        ):
            await _receive(socket)
            await socket.send_json({"type": "auth", "access_token": self.token})
            if (greeting := await _receive(socket))["type"] != "auth_ok":
                raise ApiError(f"{kind}: {greeting['message']}")
            await socket.send_json({"id": 1, "type": kind, **fields})
            while (reply := await _receive(socket))["type"] != "result":
                pass
        if not reply["success"]:
            raise ApiError(f"{kind}: {reply['error']}")
        return reply["result"]

    async def states(self) -> dict[str, Json]:
        """Return every entity's state, by entity ID."""
        return {state["entity_id"]: state for state in await self.request("GET", "/api/states")}

    async def state(self, entity_id: str) -> Json | None:
        """Return one entity's state, or None if there is no such entity."""
        return (await self.states()).get(entity_id)

    async def wait_for_state(
        self, entity_id: str, accept: Callable[[Json], object] = has_value, *, within: float = PATIENCE
    ) -> Json:
        """Wait until the entity exists and its state is accepted."""
        state = await until(lambda: self.state(entity_id), lambda seen: seen and accept(seen), entity_id, within)
        assert state is not None
        return state

    async def set_state(self, entity_id: str, state: object, **attributes: Any) -> None:
        """Stand in for another integration's entity."""
        await self.request("POST", f"/api/states/{entity_id}", {"state": str(state), "attributes": attributes})

    async def call(self, action: str, data: Mapping[str, Any] | None = None, *, response: bool = False) -> Any:
        """Run an action such as "light.turn_on" to its end, and return its response if one is asked for."""
        domain, service = action.split(".")
        result = await self.command(
            "call_service", domain=domain, service=service, service_data=dict(data or {}), return_response=response
        )
        return result.get("response")

    async def config_flow(self, domain: str) -> Flow:
        """Start adding an entry."""
        return await self._flow(f"{ENTRIES}/flow", handler=domain)

    async def subentry_flow(self, entry_id: str, subentry_type: str, *, reconfigure: str | None = None) -> Flow:
        """Start adding a subentry, or reconfiguring the one with the given ID."""
        return await self._flow(
            f"{ENTRIES}/subentries/flow", handler=[entry_id, subentry_type], subentry_id=reconfigure
        )

    async def options_flow(self, entry_id: str) -> Flow:
        """Start changing an entry's options."""
        return await self._flow(f"{ENTRIES}/options/flow", handler=entry_id)

    async def _flow(self, path: str, **fields: object) -> Flow:
        step = await self.request("POST", path, {key: value for key, value in fields.items() if value is not None})
        return Flow(self, f"{path}/{step['flow_id']}", step)


@dataclass
class Flow:
    """A dialog in progress. `step` is what it shows now."""

    client: Client
    path: str
    step: Json

    async def submit(self, fields: Json | None = None) -> Json:
        """Submit the form."""
        return await self._advance("POST", fields or {})

    async def choose(self, option: str) -> Json:
        """Pick an item from the menu."""
        return await self.submit({"next_step_id": option})

    async def refresh(self) -> Json:
        """Ask what the dialog shows now."""
        return await self._advance("GET")

    async def wait_for_progress(self, *, within: float = PATIENCE) -> Json:
        """Wait for the step that follows a progress bar."""
        if _in_progress(self.step):
            await until(self.refresh, lambda step: not _in_progress(step), "the progress step to end", within)
        return self.step

    async def follow(self) -> Flow:
        """Return the dialog that this finished one hands over to."""
        kind, flow_id = self.step["next_flow"]
        path = {"config_flow": "flow", "options_flow": "options/flow", "config_subentries_flow": "subentries/flow"}
        following = Flow(self.client, f"{ENTRIES}/{path[kind]}/{flow_id}", {})
        await following.refresh()
        return following

    async def close(self) -> None:
        """Close the dialog without finishing it."""
        await self.client.request("DELETE", self.path)

    async def _advance(self, method: str, fields: Json | None = None) -> Json:
        step: Json = await self.client.request(method, self.path, fields)
        self.step = step
        return step


async def _receive(socket: aiohttp.ClientWebSocketResponse) -> Any:
    message = await socket.receive()
    if message.type is not aiohttp.WSMsgType.TEXT:
        raise aiohttp.ServerDisconnectedError
    return message.json()


def _in_progress(step: Json) -> bool:
    return step["type"] in ("progress", "progress_done")
