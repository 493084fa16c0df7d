"""Write the card's pictures to docs/images/. `scripts/screenshots` runs this."""

import asyncio
import base64
import io
import tempfile
import time
from functools import partial
from pathlib import Path

from PIL import Image
from playwright.async_api import Locator, Page

from demo.browser import open_browser, open_page
from demo.client import Client, Json
from demo.configuration import ROOT, link_integration
from demo.dashboard import CARD
from demo.fish_room import MAIN_SOURCE, build_station
from demo.instance import Instance
from demo.owner import list_probes
from demo.seeding import furnish
from simulator import Immersed

IMAGES = ROOT / "docs/images"
DASHBOARD = "card-pictures"
MARGIN = 16
SCALE = 2
WIDE, PHONE = 1540, 390
AGEING, ELECTRODE, STARVED = "Grow-out tank", "Reef tank", "Quarantine tank"

BOUNDS = """cards => {
    const boxes = cards.map((card) => card.getBoundingClientRect());
    const edge = (pick, side) => pick(...boxes.map((box) => box[side]));
    return [edge(Math.min, "left"), edge(Math.min, "top"), edge(Math.max, "right"), edge(Math.max, "bottom")]
        .map(Math.round);
}"""


async def _lay_out(client: Client) -> None:
    probes = await list_probes(client)
    for probe in probes.values():
        for key in probe.outputs:
            await client.wait_for_state(probe.entities[key])
    await client.wait_for_state(probes[STARVED].entities["low_oxygen"], lambda state: state["state"] == "on")
    ageing, electrode = ({"type": CARD, "device_id": probes[name].device_id} for name in (AGEING, ELECTRODE))

    def view(path: str, *cards: Json) -> Json:
        return {"path": path, "type": "sections", "sections": [{"type": "grid", "cards": [card]} for card in cards]}

    views = [view("wide", ageing, electrode, {"type": CARD}), view("phone", ageing)]
    await client.command("lovelace/dashboards/create", url_path=DASHBOARD, title="Fish room")
    await client.command("lovelace/config/save", url_path=DASHBOARD, config={"views": views})


async def _open(page: Page, view: str, width: int) -> None:
    await page.set_viewport_size({"width": width, "height": 1100})
    await page.goto(f"/{DASHBOARD}/{view}")
    for card in await _plotted(page):
        for part in (".trend", ".due", ".details p"):
            await card.locator(part).first.wait_for()
    await page.locator("#ha-launch-screen").wait_for(state="detached")
    await page.evaluate("document.fonts.ready")


async def _plotted(page: Page) -> list[Locator]:
    cards = page.locator("probe-drift-card", has=page.locator("footer"))
    await cards.first.wait_for()
    return await cards.all()


async def _photograph(page: Page) -> Image.Image:
    await page.mouse.move(0, 0)
    left, top, right, bottom = await page.locator("probe-drift-card").evaluate_all(BOUNDS)
    margin = min(MARGIN, left)
    clip = {
        "x": left - margin,
        "y": top - margin,
        "width": right - left + 2 * margin,
        "height": bottom - top + 2 * margin,
    }
    session = await page.context.new_cdp_session(page)
    shot = await session.send("Page.captureScreenshot", {"clip": clip | {"scale": SCALE}})
    return Image.open(io.BytesIO(base64.b64decode(shot["data"]))).convert("RGB")


def _save(name: str, *shots: Image.Image) -> None:
    """Write some photographs side by side, as one picture."""
    width, height = shots[0].width, max(shot.height for shot in shots)
    picture = Image.new("RGB", (width * len(shots), height), shots[0].getpixel((0, shots[0].height - 1)))
    for index, shot in enumerate(shots):
        picture.paste(shot, (index * width, 0))
    path = IMAGES / f"card-{name}.png"
    # A palette makes the file a third of the size.
    picture.quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE).save(path, optimize=True)
    print(path.relative_to(ROOT))


async def _calibrate(page: Page, probe: Immersed) -> list[Image.Image]:
    """Return the instructions, the signal as it flattens, and the verdict."""
    button = partial(page.get_by_role, "button")
    await button(name="Calibrate").click()
    await button(name="Calibrate in air").click()
    await button(name="Measure", disabled=False).wait_for()
    shots = [await _photograph(page)]
    await button(name="Measure").click()
    probe.move("air")
    await asyncio.sleep(probe.response_time)
    shots.append(await _photograph(page))
    await button(name="Save").wait_for()
    return [*shots, await _photograph(page)]


async def _photograph_all(folder: Path) -> None:
    station = build_station(MAIN_SOURCE, time.time())
    residents = {resident.name: resident for resident in station.residents}
    assert station.logger
    link_integration(folder)
    errors: list[str] = []
    async with station.logger, Instance(folder) as instance, open_browser() as browser:
        await furnish(instance, station)
        residents[STARVED].tank.saturation = 45
        await _lay_out(instance.client)
        async with open_page(browser, instance, errors) as page:
            page.set_default_timeout(120_000)
            for scheme in ("dark", "light"):
                await page.emulate_media(color_scheme=scheme)
                await _open(page, "wide", WIDE)
                _save(scheme, await _photograph(page))
            await _open(page, "phone", PHONE)
            _save("phone", await _photograph(page))
            _save("calibrating", *await _calibrate(page, residents[AGEING].probe))
    if errors:
        raise SystemExit("\n".join(["The page reported errors:", *errors]))


if __name__ == "__main__":
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        asyncio.run(_photograph_all(Path(scratch)))
