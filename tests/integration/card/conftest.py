import pytest


class Card:
    """Keeps what the card would. `look` returns the kinds of event that have come since the last look."""

    def __init__(self, hass, socket):
        self.hass, self.socket = hass, socket
        self.probes, self.runs, self.curves, self.trend, self.record = {}, {}, None, None, None

    @property
    def probe(self):
        (only,) = self.probes.values()
        return only

    @property
    def run(self):
        (only,) = self.runs.values()
        return only

    async def look(self, *, measuring=False):
        await self.hass.async_block_till_done(wait_background_tasks=not measuring)
        await self.socket.send_json_auto_id({"type": "ping"})
        kinds = []
        while (message := await self.socket.receive_json())["type"] != "pong":
            event = message.get("event", {})
            kinds += event
            if "probes" in event:
                self.probes = {each["name"]: each for each in event["probes"]}
            if "probe" in event:
                self.probes[event["probe"]["name"]] = event["probe"]
            self.curves = event.get("curves", self.curves)
            self.runs |= event.get("runs", {})
            self.record = event.get("record", self.record)
            self.trend = event.get("trend", self.trend)
        return kinds


@pytest.fixture
def show(home, hass, hass_ws_client, hass_access_token, hass_admin_user):
    async def subscribe(probe=None, token=None, *, measuring=False, **options):
        # The owner's first token has expired if the test has moved the clock.
        (login,) = hass_admin_user.refresh_tokens.values()
        socket = await hass_ws_client(hass, token or hass.auth.async_create_access_token(login))
        device = {"device_id": probe.device.id} if probe else {}
        await socket.send_json_auto_id({"type": "probe_drift/subscribe", **device, **options})
        card = Card(hass, socket)
        card.reply = await socket.receive_json()
        await card.look(measuring=measuring)
        return card

    return subscribe
