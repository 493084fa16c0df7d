"""Write the card's pictures to docs/images/. `scripts/screenshots` runs this."""

import asyncio
import base64
import io
import tempfile
import time
from pathlib import Path
from typing import Literal

from PIL import Image
from playwright.async_api import Page

from demo.browser import open_browser, open_page
from demo.client import Client, Json
from demo.configuration import ROOT, link_integration
from demo.dashboard import CARD
from demo.fish_room import MAIN_SOURCE, build_station
from demo.instance import Instance
from demo.owner import list_probes
from demo.seeding import furnish

IMAGES = ROOT / "docs/images"
DASHBOARD = "card-pictures"
MARGIN = 16
SCALE = 2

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
    everyone = {"type": CARD}
    ageing, dying = (
        {"type": CARD, "device_id": probes[name].device_id} for name in ("Grow-out tank", "Quarantine tank")
    )

    def view(path: str, *columns: list[Json]) -> Json:
        return {"path": path, "type": "sections", "sections": [{"type": "grid", "cards": cards} for cards in columns]}

    views = [view("wide", [ageing], [dying], [everyone]), view("phone", [everyone, ageing])]
    await client.command("lovelace/dashboards/create", url_path=DASHBOARD, title="Fish room")
    await client.command("lovelace/config/save", url_path=DASHBOARD, config={"views": views})


async def _photograph(page: Page, name: str, view: str, width: int, scheme: Literal["light", "dark"]) -> None:
    await page.set_viewport_size({"width": width, "height": 1100})
    await page.emulate_media(color_scheme=scheme)
    await page.goto(f"/{DASHBOARD}/{view}")
    await page.locator("probe-drift-card .queue").wait_for()
    await page.locator("probe-drift-card .waiting").first.wait_for(state="detached")
    await page.locator("probe-drift-card .due").first.wait_for()
    await page.locator("#ha-launch-screen").wait_for(state="detached")
    await page.evaluate("document.fonts.ready")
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
    picture = Image.open(io.BytesIO(base64.b64decode(shot["data"]))).convert("RGB")
    path = IMAGES / f"card-{name}.png"
    # A palette makes the file a third of the size.
    picture.quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE).save(path, optimize=True)
    print(path.relative_to(ROOT))


async def _photograph_all(folder: Path) -> None:
    station = build_station(MAIN_SOURCE, time.time())
    assert station.logger
    link_integration(folder)
    errors: list[str] = []
    async with station.logger, Instance(folder) as instance, open_browser() as browser:
        await furnish(instance, station)
        await _lay_out(instance.client)
        async with open_page(browser, instance, errors) as page:
            page.set_default_timeout(120_000)
            await _photograph(page, "light", "wide", 1540, "light")
            await _photograph(page, "dark", "wide", 1540, "dark")
            await _photograph(page, "phone", "phone", 375, "light")
    if errors:
        raise SystemExit("\n".join(["The page reported errors:", *errors]))


if __name__ == "__main__":
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        asyncio.run(_photograph_all(Path(scratch)))
