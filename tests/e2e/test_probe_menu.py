"""The rest of a probe's menu, the options and the action editor, in the browser."""

import csv
import re
from datetime import UTC, datetime, timedelta

import pytest
from playwright.async_api import expect

from demo.client import has_value
from demo.waiting import PATIENCE, until

from .dialogs import INTEGRATION_PAGE, PHONE, SAVE
from .pond import add_pond, record_calibration, stored_calibrations


@pytest.fixture
async def pond(instance, pond_probe, pond_logger, console_errors):
    """A calibrated probe. Whatever is done with it must leave the console and the log clean."""
    added = await add_pond(instance.client, pond_logger)
    await record_calibration(instance.client, added, pond_probe)
    await instance.client.wait_for_state(added.entities["oxygen_saturation"])
    yield added
    assert console_errors == []
    assert instance.problems() == []


async def test_reference_surprise_and_service(instance, pond, pond_probe, dialog):
    client = instance.client
    await dialog.open_probe_menu()
    await dialog.sees("Past calibrations", "menu")
    await dialog.press("Calibrate against a meter")
    await dialog.sees("measure right beside it", "reference")
    await dialog.press("Next")
    await expect(dialog.box.locator("ha-alert")).to_be_visible()
    await dialog.picture("reference-refused")
    await dialog.field(re.compile("^Reading")).fill("80")
    await dialog.tick("%")
    await dialog.press("Next")
    await dialog.sees("Sensitivity:", "reference-review")
    await dialog.press(SAVE)
    await dialog.sees("The calibration is saved", "reference-saved")
    await dialog.finish()

    await dialog.open_probe_menu(re.compile("^Calibrate in air The"))
    await dialog.field("Signal").fill("1.2")
    await dialog.press("Measure")
    await dialog.sees("not what was expected", "surprise")
    await dialog.press("I did some maintenance")
    await dialog.sees("What did you do?", "serviced")
    await dialog.press("Next")
    await dialog.press("Discard")
    await dialog.sees("Nothing was saved", "discarded")
    await dialog.press("It is back in the water")
    await dialog.sees("The old calibration stays", "nothing-saved")
    await dialog.finish()
    assert [each["kind"] for each in await stored_calibrations(client, pond)] == ["zero_and_air", "reference"]

    await dialog.open_probe_menu("Clean, refill or replace")
    await dialog.tick("New membrane")
    await dialog.sees("Calibrate first", "service")
    await dialog.press("Next")
    await dialog.field("Signal").fill("1.5")
    await dialog.press("Measure")
    await dialog.press(SAVE)
    await dialog.sees("Take your time", "do-service")
    await dialog.press("Done")
    await dialog.sees("no value until it has been calibrated again", "recalibrate")
    await dialog.press("Calibrate later")
    await dialog.press("It is back in the water")
    await dialog.sees("Calibrate the probe to get its value back", "service-saved")
    await client.wait_for_state(pond.entities["status"], lambda state: state["state"] == "uncalibrated")


async def test_the_device_page_has_two_buttons_and_a_link_to_the_rest(instance, pond, page, dialog):
    async def press(name, status):
        await page.locator("hui-button-entity-row").filter(has_text=name).get_by_role("button", name="Press").click()
        await instance.client.wait_for_state(pond.entities["status"], lambda state: state["state"] == status)

    await page.set_viewport_size(PHONE)
    await page.goto(f"/config/devices/device/{pond.device_id}")
    await press("Calibrate", "calibrating")
    await dialog.picture("calibrating")
    await press("Back in the water", "ok")
    await press("Calibrate", "calibrating")
    await page.get_by_role("link", name="Visit").click()
    gear = page.get_by_role("button", name="Calibrate or change probe")
    await expect(gear).to_be_visible()
    await dialog.picture("the-rest")
    await gear.click()
    await dialog.press(re.compile("^Continue"))
    await dialog.sees("Hold it in a jar", "continued")


async def test_import_exclude_and_download(instance, pond, page, dialog, tmp_path):
    days = [f"{datetime.now(UTC) - timedelta(days=ago):%Y-%m-%d}" for ago in (20, 10)]
    upload = tmp_path / "notebook.csv"
    upload.write_text(f"Date;Air;Zero;Note\n{days[0]};1,507;0,015;<b>new</b> cap\n{days[1]};1,504;0,0152;\n")
    await dialog.open_probe_menu("Import calibrations")
    await dialog.sees("Upload a CSV file", "upload")
    await dialog.box.locator("input[type=file]").set_input_files(upload)
    await expect(dialog.box.get_by_role("button", name="Next")).to_be_enabled()
    await expect(dialog.box.get_by_role("button", name=re.compile("Delete|Clear|Remove"))).to_be_visible()
    await dialog.press("Next")
    await dialog.sees("<b>new</b> cap", "confirm-import")
    await dialog.press("Import")
    await dialog.sees("imported and in effect", "imported")
    await dialog.finish()

    await dialog.open_probe_menu("Past calibrations")
    await dialog.sees("Untick one", "records")
    await dialog.box.get_by_text("<b>new</b> cap").click()
    await dialog.press("Submit")
    await dialog.sees("Records changed: 1", "records-saved")
    await dialog.finish()
    stored = await stored_calibrations(instance.client, pond)
    assert [each["excluded"] for each in stored] == [True, False, False]

    await dialog.open_probe_menu("Download data")
    await dialog.sees("Download as CSV", "download")
    files = {}
    for link in ("Calibrations and maintenance", "Corrected history"):
        async with page.expect_download() as started:
            await dialog.box.get_by_role("link", name=link).click()
        download = await started.value
        files[download.suggested_filename] = (await download.path()).read_text("utf-8-sig").splitlines()
    assert "<b>new</b> cap" in {row["note"] for row in csv.DictReader(files["pond_calibrations.csv"])}
    assert "oxygen_saturation" in files["pond_history.csv"][0]


async def test_settings_options_and_the_action_editor(instance, pond, page, dialog):
    client = instance.client
    await dialog.open_probe_menu("Probe settings")
    await dialog.sees("No calibration is lost", "settings")
    await dialog.press("Next")
    await expect(dialog.field("Value").first).to_have_value("25")
    await dialog.picture("water-fixed")
    await dialog.tick("A channel of this logger")
    await expect(dialog.field("Value")).to_have_count(0)
    await dialog.press("Submit")
    await expect(dialog.box.locator("ha-alert")).to_be_visible()
    await dialog.picture("water-incomplete")
    await dialog.box.locator("ha-selector-select").filter(has_text="measures the water").first.click()
    await page.get_by_role("option", name="Water Temp: 25 °C").click()
    await expect(page.get_by_role("option")).to_have_count(0)
    await dialog.tick("Sea water")
    await dialog.picture("water-salinity")
    await dialog.press("Submit")
    await dialog.sees("successful", "settings-saved")
    await dialog.finish()
    # Sea water at 25 °C holds 6.77 mg/L, and fresh water 8.26.
    await client.wait_for_state(
        pond.entities["dissolved_oxygen"],
        lambda state: has_value(state) and float(state["state"]) == pytest.approx(0.8 * 6.77, rel=0.02),
    )

    await dialog.open_probe_menu("Move to another channel")
    await dialog.sees("Another amplifier", "move")
    await expect(dialog.box.get_by_role("radio", name="the scale has changed")).to_be_checked()

    await page.goto(INTEGRATION_PAGE)
    await page.get_by_role("button", name="Configure").click()
    await dialog.sees("Your budget", "options")
    await dialog.field("Usual time").fill("2")
    await dialog.press("Advanced")
    await dialog.field("Kernel length").scroll_into_view_if_needed()
    await dialog.picture("options-advanced")
    await dialog.press("Submit")
    await dialog.finish("Finish")
    await client.wait_for_state(
        pond.entities["calibration_interval"], lambda state: has_value(state) and float(state["state"]) <= 2
    )

    await page.set_viewport_size({"width": 1280, "height": 1400})
    await page.goto("/config/tools/action?service=probe_drift.record_calibration")
    await page.locator("ha-selector-device").click()
    await expect(page.get_by_role("option")).to_have_count(1)
    await page.get_by_role("option", name="Pond").click()
    await expect(page.get_by_role("option")).to_have_count(0)
    reading = page.locator("ha-settings-row").filter(has_text="Reference reading")
    await reading.locator("ha-checkbox").click()
    await reading.get_by_role("spinbutton").fill("81")
    await dialog.picture("action")
    await page.get_by_role("button", name="Perform action").click()
    await until(lambda: stored_calibrations(client, pond), lambda stored: len(stored) == 2, "the action", PATIENCE)
