"""One simulated probe in a real Home Assistant, set up without the browser."""

import math
import time

from demo.owner import DOMAIN, add_probe, add_source, set_poll_interval
from simulator import ESPHomeLogger, Probe

NAME = "Pond"
CHANNEL = "DO Raw"
RESPONSE_TIME = 3


class BriskLogger(ESPHomeLogger):
    """Gives a quick probe as many samples in its response time as the settling needs."""

    update_interval = 0.25


class RestlessProbe(Probe):
    """Cannot settle while `restless`, so that a point lasts as long as a test needs, on any machine."""

    restless = False

    def measure(self):
        return super().measure() + self.restless * 0.1 * (1 + math.sin(2 * time.time()))


async def add_pond(client, logger):
    entry_id = await add_source(client, logger)
    await set_poll_interval(client, entry_id, 1)
    at_25 = {"source": "fixed", "value": 25}
    return await add_probe(client, entry_id, NAME, CHANNEL, temperature=at_25, response_time=RESPONSE_TIME)


async def record_calibration(client, pond, probe):
    now = time.time()
    samples = {place: [probe.signal_at(now, place) + probe.noise() for _ in range(5)] for place in ("air", "zero")}
    return await client.call(f"{DOMAIN}.record_calibration", {"device_id": pond.device_id, **samples}, response=True)


async def stored_calibrations(client, pond):
    log = await client.call(f"{DOMAIN}.get_calibrations", {"device_id": pond.device_id}, response=True)
    return log["calibrations"]


async def open_repairs(client):
    issues = (await client.command("repairs/list_issues"))["issues"]
    return [issue["translation_key"] for issue in issues if issue["domain"] == DOMAIN]
