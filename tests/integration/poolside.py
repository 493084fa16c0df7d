"""An owner at the water's edge, with a simulated probe that reports as a sensor."""

from custom_components.probe_drift.fleet.manager import FLEET
from custom_components.probe_drift.probes.view import view

from .dialogs import STRINGS


class Poolside:
    """Takes a calibration's steps by its action, and checks that all the words of each step exist."""

    def __init__(self, probe, simulated):
        self.probe, self.simulated, self.home = probe, simulated, probe.home

    @classmethod
    async def add(cls, home, simulated, name="Pond", **options):
        source = f"sensor.{name.lower()}_raw"
        await home.set(source, simulated.measure(), simulated.unit)
        return cls(await home.add_probe(await home.sensors_entry(), name, source, **options), simulated)

    @property
    def shown(self):
        shown = view(self.home.hass.data[FLEET].calibrator(self.probe.id))
        labels = [button["label"] for button in shown["buttons"]]
        for phrase in filter(None, (shown["title"], shown["error"], *shown["text"], *shown["details"], *labels)):
            text = STRINGS
            for key in phrase["key"].split("."):
                text = text[key]
            text.format_map(phrase["values"])
        return shown

    @property
    def step(self):
        return self.shown["step"]

    async def do(self, step="next", **fields):
        response = await self.probe.act("calibrate", step=step, **fields)
        assert response["step"] == self.step
        return response

    async def soak(self, seconds, every=5):
        for _ in range(seconds // every):
            await self.home.wait(seconds=every)
            await self.probe.feed(round(self.simulated.measure(), 5), self.simulated.unit)

    async def finish_measuring(self):
        """Return the seconds that it took."""
        waited = 0
        while self.step == "measuring":
            await self.soak(5)
            waited += 5
        await self.home.hass.async_block_till_done(wait_background_tasks=True)
        return waited

    async def measure(self, place, **fields):
        self.simulated.move(place)
        await self.do("measure", **fields)
        return await self.finish_measuring()

    async def put_back(self):
        self.simulated.move("tank")
        response = await self.do("back_in_water")
        await self.soak(300, every=15)
        return response

    async def calibrate_in_air(self):
        """Return what the owner is told on saving."""
        await self.do("start")
        await self.measure("air")
        message = (await self.do("save"))["message"]
        await self.put_back()
        return message
