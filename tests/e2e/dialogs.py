"""Home Assistant's dialogs in the browser, used as an owner uses them."""

from itertools import count

from playwright.async_api import expect

INTEGRATION_PAGE = "/config/integrations/integration/probe_drift"


class Dialog:
    """Whichever dialog is open. Each step that is seen is saved as a numbered screenshot."""

    def __init__(self, page, screenshot):
        self.page = page
        self.box = page.locator("dialog-data-entry-flow")
        self._screenshot = screenshot
        self._numbers = count(1)

    async def sees(self, text, name):
        await expect(self.box.get_by_text(text).filter(visible=True).first).to_be_visible()
        await self.picture(name)

    async def picture(self, name):
        # Descriptions are rendered by a worker, a moment after the rest.
        await self.page.wait_for_timeout(500)
        await self._screenshot(f"{next(self._numbers):02}-{name}")

    async def press(self, label):
        await self.box.get_by_role("button", name=label).last.click()

    async def tick(self, label):
        await self.box.get_by_text(label, exact=True).filter(visible=True).first.click()

    def field(self, label):
        return self.box.get_by_role("textbox", name=label).or_(self.box.get_by_role("spinbutton", name=label))

    async def finish(self, label="Close"):
        await self.press(label)
        await expect(self.box.get_by_role("dialog")).to_have_count(0)

    async def open_probe_menu(self, item=None):
        """Press the gear of the only probe."""
        await self.page.goto(INTEGRATION_PAGE)
        await self.page.get_by_role("button", name="Calibrate or change probe").click()
        if item:
            await self.press(item)
