"""Render the brand icons from their source: `.venv/bin/python -m scripts.render_icon`."""

import asyncio

from demo.browser import open_browser
from demo.configuration import INTEGRATION, ROOT

BRAND = ROOT / INTEGRATION / "brand"
SIZES = {"icon.png": 256, "icon@2x.png": 512}


async def render() -> None:
    """Write each size that Home Assistant asks for, on a clear background."""
    async with open_browser() as browser:
        for name, size in SIZES.items():
            page = await browser.new_page(viewport={"width": size, "height": size})
            await page.goto((BRAND / "icon.svg").as_uri())
            await page.screenshot(path=BRAND / name, omit_background=True)


if __name__ == "__main__":
    asyncio.run(render())
