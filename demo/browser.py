"""Chromium, logged in to an instance."""

import json
import os
import shutil
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from playwright.async_api import Browser, ConsoleMessage, Page, async_playwright

from .configuration import HOST
from .instance import Instance

ARGUMENTS = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    f"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE {HOST}",
)
NEVER_MS = 2**53 - 1


@asynccontextmanager
async def open_browser() -> AsyncIterator[Browser]:
    """Start the Chromium that $CHROMIUM names, or else the one on PATH, or else Playwright's own."""
    executable = os.environ.get("CHROMIUM") or shutil.which("chromium")
    async with (
        async_playwright() as playwright,
        await playwright.chromium.launch(executable_path=executable, args=ARGUMENTS) as browser,
    ):
        yield browser


@asynccontextmanager
async def open_page(browser: Browser, instance: Instance, errors: list[str]) -> AsyncIterator[Page]:
    """Open a page as the instance's owner. It takes paths for URLs, and adds its errors to `errors`."""
    tokens = {
        "hassUrl": instance.url,
        "clientId": f"{instance.url}/",
        "access_token": instance.client.token,
        "refresh_token": "",
        "expires": NEVER_MS,
    }

    def note(message: ConsoleMessage) -> None:
        source = message.location["url"]
        # Other integrations' icons come from the internet, so they are always missing.
        missing_icon = "/api/brands/" in source and "probe_drift" not in source
        if message.type == "error" and not missing_icon:
            errors.append(f"{message.text} ({source})")

    async with await browser.new_context(
        base_url=instance.url,
        viewport={"width": 1280, "height": 900},
        locale="en-GB",
        timezone_id="UTC",
        # The frontend's service worker reloads the page when it takes over.
        service_workers="block",
        storage_state={
            "origins": [{"origin": instance.url, "localStorage": [{"name": "hassTokens", "value": json.dumps(tokens)}]}]
        },
    ) as context:
        page = await context.new_page()
        page.on("console", note)
        page.on("pageerror", lambda error: errors.append(error.stack or error.message))
        yield page
