"""Home Assistant's dialogs in the browser, used as an owner uses them."""

from itertools import count

from playwright.async_api import expect

INTEGRATION_PAGE = "/config/integrations/integration/probe_drift"
PHONE = {"width": 390, "height": 844}
SAVE = "Save It takes effect"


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

    async def pick(self, label, option):
        """Choose from a drop-down list."""
        await self.press(label)
        await self.page.get_by_role("option", name=option).click()
        await expect(self.page.get_by_role("option")).to_have_count(0)

    def field(self, label):
        return self.box.get_by_role("textbox", name=label).or_(self.box.get_by_role("spinbutton", name=label))

    async def finish(self, label="Close"):
        await self.press(label)
        await expect(self.box.get_by_role("dialog")).to_have_count(0)

    async def add_logger(self, logger):
        """Go from the list of integrations to the form for a logger's first probe."""
        await self.page.goto("/config/integrations/dashboard")
        await self.page.get_by_role("button", name="Add integration").click()
        brands = self.page.locator("dialog-add-integration")
        await brands.get_by_role("textbox").fill("Probe Drift")
        await brands.get_by_role("button", name="Probe Drift").click()
        await self.sees("Where does the probe’s signal come from?", "source")
        await self.press("A data logger")
        await self.field("Address").fill(logger.url)
        await self.picture("address")
        await self.press("Next")
        await self.sees("Add a probe", "probe")

    async def choose_kind(self, label):
        await self.tick(label)
        await self.picture("probe-filled")

    async def save_and_put_back(self, probe):
        await self.sees("Save this calibration?", "review")
        await self.press(SAVE)
        await self.sees("Put the probe back", "put-back")
        probe.move("tank")
        await self.press("It is back in the water")
        await self.sees("Its value returns", "saved")
        await self.finish()

    async def open_probe_menu(self, item=None):
        """Press the gear of the only probe."""
        await self.page.goto(INTEGRATION_PAGE)
        await self.page.get_by_role("button", name="Calibrate or change probe").click()
        if item:
            await self.press(item)
