"""The card in a real Home Assistant. The tests share one instance and one page, and each lays out its own dashboard."""

import asyncio
import json
import re
from types import SimpleNamespace

import pytest
from playwright.async_api import expect

from custom_components.probe_drift.probes.alarm_state import GLITCH
from demo.client import Client
from demo.configuration import INTEGRATION, ROOT
from demo.dashboard import CARD
from demo.owner import list_probes

from .cards import DASHBOARD, MARKUP, PHONE, PROBES, feed, fish_room, open_phone, show_cards, visit

DESK = {"width": 1280, "height": 900}
TRANSLATIONS = ROOT / INTEGRATION / "translations"
SUBSCRIBE = "probe_drift/subscribe"
HASS = "document.querySelector('home-assistant').hass"
# A run lasts as long as its alarm, so nothing may wait for it.
RUN = f"entity_id => void {HASS}.callService('automation', 'trigger', {{entity_id}})"
ALL_TEXT = """cards => cards.flatMap((card) => [...card.querySelectorAll("*")]).flatMap((each) => [
    each.title, each.ariaLabel, ...[...each.childNodes].map((node) => node.nodeValue),
]).join(" ")"""


@pytest.fixture(scope="module")
async def instance(tmp_path_factory):
    async with fish_room(tmp_path_factory.mktemp("card")) as running:
        yield running


@pytest.fixture(scope="module")
def console_errors():
    return []


@pytest.fixture(scope="module")
async def page(browser, instance, console_errors):
    async with open_phone(browser, instance, console_errors) as opened:
        yield opened


@pytest.fixture
async def show(instance, page, console_errors):
    console_errors.clear()
    await page.set_viewport_size(PHONE)
    await page.emulate_media(color_scheme="light")
    await feed(instance.client, 80)
    yield lambda *cards: show_cards(instance, page, *cards)
    assert console_errors == []


@pytest.fixture
async def set_profile(instance):
    async def choose(**choices):
        usual = {"language": "en", "number_format": "language", "time_format": "language", "date_format": "language"}
        await instance.client.command("frontend/set_user_data", key="language", value=usual | choices)

    yield choose
    await choose()


async def overflow(cards):
    return await cards.evaluate_all("cards => Math.max(...cards.map((card) => card.scrollWidth - card.clientWidth))")


async def test_a_probe_shows_its_oxygen_and_never_an_old_value(instance, page, show, screenshot):
    card = await show({"probe": "Pond"})
    await expect(card).to_contain_text(re.compile(r"Above 5.mg/L.*6\.61 mg/L± 0\.\d\d.*80\.0 %± \d\.\d.*25\.0.°C"))
    await expect(card).to_contain_text(re.compile(r"Next calibration in \d+ days.*Set by"))
    await expect(card.locator(".calibration circle")).to_have_count(4)
    for part, count in {".drift .model": 2, ".forecast": 1, ".maintenance": 1, ".due": 1}.items():
        await expect(card.locator(part)).to_have_count(count)
    await screenshot("live")

    await feed(instance.client, 70)
    await expect(card).to_contain_text("70.0 %")
    await feed(instance.client, "unavailable")
    await expect(card).to_contain_text(re.compile(r"Signal unavailable.*The source gives no signal"))
    await expect(card.locator(".value")).to_have_text(["—"])
    await screenshot("no-value")

    await card.get_by_role("button", name="Dissolved oxygen").click()
    await expect(page.locator("ha-more-info-dialog")).to_contain_text("Dissolved oxygen")
    await page.locator("ha-more-info-dialog").get_by_role("button", name="Close").click()
    await expect(page.locator("ha-more-info-dialog").get_by_role("dialog")).to_have_count(0)


async def test_the_trend_shows_a_day_or_a_week_above_the_level_and_a_healthy_probe_looks_flat(show, screenshot):
    card = await show({"probe": "Pond"})
    await expect(card).to_contain_text(re.compile("Last 24 hours.*Alarm under 5.mg/L.*% of new.*95.% range"))
    await expect(card.locator(".trend .model")).to_have_count(1)
    line, level = [await card.locator(f".trend {part}").bounding_box() for part in ("polyline", ".level line")]
    assert line["y"] + line["height"] < level["y"]
    await card.get_by_role("button", name="Week").click()
    await expect(card.locator(".trend .model")).to_have_count(2)
    await card.locator(".trend").press("Home")
    await expect(card.locator(".trend .tip")).to_contain_text("6.61 to 6.61")
    await screenshot("week")
    drift, frame = [await card.locator(part).last.bounding_box() for part in (".drift .model", ".drift")]
    assert drift["height"] < frame["height"] / 4


async def test_low_oxygen_leads_the_card_and_the_list_and_outlasts_the_value(instance, page, show, screenshot):
    async def set_level(level):
        await instance.client.call("number.set_value", {"entity_id": "number.pond_low_oxygen_level", "value": level})

    cards = await show({"probe": "Pond"}, {})
    status = cards.first.locator(".status")
    await set_level(6.6)
    await expect(status).to_have_text("Close to 6.6 mg/L")
    await set_level(7)
    try:
        await expect(status).to_have_text(re.compile("Under 7|Low oxygen"))
        await asyncio.sleep(GLITCH)
        await feed(instance.client, 79)
        await expect(status).to_have_text("Low oxygen")
        await expect(cards.last.locator(".name")).to_have_text(["Pond", MARKUP, "Sump", "Fouled"])
        await screenshot("low")
        await feed(instance.client, "unavailable")
        await expect(cards.first).to_contain_text(re.compile("Low oxygen.*shown it recover.*Signal unavailable"))
    finally:
        await set_level(5)
    await feed(instance.client, 80)
    await expect(status).to_have_text("Above 5 mg/L")


async def test_the_list_puts_who_is_due_first_and_names_stay_text(show, screenshot):
    cards = await show({}, {"probe": MARKUP}, {"probe": "Sump", "title": MARKUP, "plot": "baseline"})
    everyone, new, sump = cards.nth(0), cards.nth(1), cards.nth(2)
    await expect(everyone.locator(".name")).to_have_text([MARKUP, "Sump", "Fouled", "Pond"])
    await expect(everyone.locator(".when")).to_have_text(
        ["Due now", re.compile(r"Due \d+ days ago"), re.compile("Due .* ago"), re.compile(r"in \d+ days")]
    )
    await expect(new).to_contain_text(re.compile("no value until the probe has been calibrated.*after its first"))
    await expect(sump.get_by_role("heading")).to_have_text(MARKUP)
    await expect(sump).to_contain_text(re.compile(r"Baseline \(mV\).*Calibration was due \d+ days ago"))
    await sump.locator(".calibration circle").first.hover(force=True)
    await expect(sump.locator(".drift .tip")).to_contain_text(re.compile(r"15\.0+ ± .* mV" + re.escape(MARKUP)))
    await expect(cards.locator("img, b")).to_have_count(0)
    await screenshot("cards")


async def test_a_probe_that_the_watch_has_caught_says_why_and_does_not_look_fine(show, screenshot):
    cards = await show({"probe": "Fouled"}, {})
    reason = re.compile(r"It has read 1[456].% lower than usual since \w+day\. Check it in air\.")
    await expect(cards).to_contain_text([reason, reason])
    await expect(cards.first.locator(".status")).to_have_class("status warning")
    await expect(cards.first).to_contain_text("Either the probe or the water has changed")
    await screenshot("caught")


async def test_the_keyboard_reaches_the_plot_and_the_button(instance, page, show):
    card = await show({"probe": "Pond"})
    await expect(card.locator(".due")).to_have_count(1)
    await card.get_by_role("button", name="Week").focus()
    await page.keyboard.press("Tab")
    await page.keyboard.press("Tab")
    await expect(card.get_by_label("Plot: Sensitivity")).to_be_focused()
    tip = card.locator(".drift .tip")
    for key, text in [("Home", "100.0"), ("ArrowRight", "Cleaned"), ("End", "Forecast"), ("ArrowLeft", "in air")]:
        await page.keyboard.press(key)
        await expect(tip).to_contain_text(text)

    # A new value must take neither the focus nor the reading away.
    await feed(instance.client, 70)
    await expect(card).to_contain_text("70.0 %")
    await expect(tip).to_contain_text("in air")
    await page.keyboard.press("Escape")
    await expect(tip).to_be_empty()
    await page.keyboard.press("Tab")
    await feed(instance.client, "unavailable")
    await expect(card).to_contain_text("Signal unavailable")
    await expect(card.get_by_role("button", name="Calibrate")).to_be_focused()


async def test_it_fits_a_phone_and_answers_a_tap(page, show, screenshot):
    await page.set_viewport_size({"width": 320, "height": 1100})
    await page.emulate_media(color_scheme="dark")
    cards = await show({"probe": "Pond"}, {})
    await expect(cards.locator(".name")).to_have_count(len(PROBES))
    await expect(cards.first).to_have_css("background-color", "rgb(28, 28, 28)")
    box = await cards.locator(".maintenance path").bounding_box()
    touch = await page.context.new_cdp_session(page)
    finger = {"x": box["x"] + box["width"] / 2, "y": box["y"]}
    await touch.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [finger]})
    await touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    await screenshot("phone")
    await expect(cards.locator(".drift .tip")).to_contain_text("Cleaned")
    assert await overflow(cards) == 0


async def test_a_language_without_a_translation_gets_whole_english_sentences_and_its_own_numbers(show, set_profile):
    card = await show({"probe": "Fouled"})
    await set_profile(number_format="decimal_comma", time_format="12")
    await expect(card).to_contain_text(re.compile(r"5,\d\d mg/L.*\d:\d\d\s[AP]M"))
    await set_profile(language="fi", time_format="24")
    await expect(card).to_contain_text(re.compile(r"5,\d\d mg/L.*since \w+day.*was due \d+ \w+ ago.*, \d+\.\d\d"))


@pytest.mark.parametrize("language", sorted(path.stem for path in TRANSLATIONS.glob("*.json")))
async def test_each_translation_is_shown_and_fits_a_phone(page, show, set_profile, screenshot, language):
    words = json.loads((TRANSLATIONS / f"{language}.json").read_text())["common"]
    await set_profile(language=language)
    cards = await show({"probe": "Pond"}, {})
    number = await page.evaluate("language => (6.61).toLocaleString(language)", language)
    days = await page.evaluate("language => new Intl.RelativeTimeFormat(language).format(77, 'day')", language)
    due = re.escape(words["card_next_due"].format(when=days)).replace("77", r"\d+")
    await expect(cards.first).to_contain_text(re.compile(f"{re.escape(number)} mg/L.*{due}"))
    await screenshot("card")
    assert await overflow(cards) == 0


async def test_no_word_bypasses_the_translations_and_english_fills_a_gap(instance, show, set_profile, screenshot):
    async def latin(cards):
        await screenshot(str(len(seen)))
        texts = await cards.evaluate_all(ALL_TEXT)
        seen.append(set(re.findall("[A-Za-z]{2,}", texts.replace(MARKUP, ""))) - {*PROBES, "mg", "mV"})

    async def step(**fields):
        await instance.client.call("probe_drift.calibrate", {"device_id": sump.device_id, **fields})

    seen, sump = [], (await list_probes(instance.client))["Sump"]
    await set_profile(language="el")
    cards = await show({"probe": "Sump"}, {"probe": "Fouled"}, {})
    await expect(cards.locator(".details p")).to_have_count(2)
    await expect(cards.locator("h2").last).to_have_text("προβεσ")
    await cards.nth(1).locator(".drift").press("End")
    await latin(cards)
    for fields, shown in [({"step": "start"}, "input"), ({"step": "measure", "signal": 1100}, ".notice.warning")]:
        await step(**fields)
        await expect(cards.first.locator(f".run {shown}")).to_be_visible()
        await latin(cards.first)
    await step(step="back_in_water")
    assert seen == [{"Week"}, set(), set()]


async def test_an_error_limit_out_of_reach_is_explained(instance, show, screenshot):
    async def set_limit(percent):
        entry_id = (await list_probes(instance.client))["Pond"].entry_id
        await (await instance.client.options_flow(entry_id)).submit({"tolerance": percent, "advanced": {}})

    cards = await show({"probe": "Pond"}, {})
    await set_limit(0.1)
    await expect(cards.first).to_contain_text("would not keep this probe within your 0.1 % error limit")
    await expect(cards.last).to_contain_text("Error limit out of reach")
    await screenshot("out-of-reach")
    await set_limit(5)
    await expect(cards.first).to_contain_text("Set by")


async def test_it_is_suggested_for_a_probe_s_entities_alone(instance, page, show):
    await expect(await show({})).to_contain_text("Pond")
    suggest = f"id => customCards[0].getEntitySuggestion({HASS}, id)"
    pond = (await list_probes(instance.client))["Pond"]
    assert await page.evaluate(suggest, pond.entities["status"]) == {
        "config": {"type": CARD, "device_id": pond.device_id}
    }
    for other in ("sensor.signal_0", *(each for each in await instance.client.states() if "calendar." in each)):
        assert await page.evaluate(suggest, other) is None


async def test_other_users_get_the_values_and_are_told_why_they_cannot_calibrate(instance, browser, console_errors):
    client, anonymous = instance.client, Client(instance.url)
    login, client_id = {"username": "guest", "password": "guest"}, {"client_id": f"{instance.url}/"}
    user = await client.command("config/auth/create", name="Guest", group_ids=["system-users"])
    await client.command("config/auth_provider/homeassistant/create", user_id=user["user"]["id"], **login)
    start = client_id | {"handler": ["homeassistant", None], "redirect_uri": f"{instance.url}/"}
    flow = await anonymous.request("POST", "/auth/login_flow", start)
    done = await anonymous.request("POST", f"/auth/login_flow/{flow['flow_id']}", client_id | login)
    grant = client_id | {"grant_type": "authorization_code", "code": done["result"]}
    token = (await anonymous.request("POST", "/auth/token", data=grant))["access_token"]

    guest = SimpleNamespace(url=instance.url, client=Client(instance.url, token))
    async with open_phone(browser, guest, console_errors) as page:
        cards = await show_cards(instance, page, {"probe": "Sump"}, {})
        await expect(cards).to_contain_text(["Calibration was due", "Pond"])
        await cards.first.get_by_role("button", name="Calibrate").click()
        await expect(cards.first).to_contain_text("Only an administrator")
        await expect(cards.first.locator(".run button")).to_have_text(["Close"])
    assert console_errors == []


async def test_a_disabled_source_leaves_the_cards_empty(instance, page, show, screenshot):
    cards = await show({"probe": "Pond"}, {})
    await expect(cards.first).to_contain_text("80.0 %")
    entry_id = (await list_probes(instance.client))["Pond"].entry_id
    await instance.client.command("config_entries/disable", entry_id=entry_id, disabled_by="user")
    try:
        await expect(cards).to_contain_text(["is disabled in Home Assistant", "No probes"])
        await expect(cards.locator(".value")).to_have_count(0)
        await screenshot("empty")
    finally:
        await instance.client.command("config_entries/disable", entry_id=entry_id, disabled_by=None)
    await expect(cards).to_contain_text(["80.0 %", "Sump"])


async def test_a_hidden_page_forgets_its_values(instance, page, show):
    set_hidden = """hidden => {
        Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
        document.dispatchEvent(new Event("visibilitychange"));
    }"""
    card = await show({"probe": "Pond"})
    await expect(card).to_contain_text("80.0 %")
    await page.evaluate(set_hidden, True)
    await expect(card.locator(".value")).to_have_text(["—"])
    await feed(instance.client, 75)
    await page.evaluate(set_hidden, False)
    await expect(card).to_contain_text("75.0 %")


async def test_the_picker_lists_it_and_the_editor_changes_it(instance, page, show, screenshot, console_errors):
    await page.set_viewport_size(DESK)
    await show()
    await visit(page, f"/{DASHBOARD}/0?edit=1")
    await page.get_by_role("button", name="Add card").click()
    await page.get_by_role("tab", name="By card").click()
    await page.locator("hui-card-picker").get_by_role("textbox").or_(page.get_by_role("searchbox")).fill("Probe Drift")
    choice = page.locator("hui-card-picker .card", has=page.locator("probe-drift-card"))
    await expect(choice).to_contain_text("mg/L")
    await screenshot("picker")
    await choice.click()

    editor = page.locator("hui-dialog-edit-card")
    preview = editor.locator("probe-drift-card ha-card")
    await editor.locator("ha-selector-device").get_by_text("Pond").click()
    await screenshot("devices")
    await expect(page.locator("ha-picker-combo-box ha-combo-box-item")).to_have_count(len(PROBES))
    await page.locator("ha-picker-combo-box").get_by_text("Sump").click()
    await editor.locator("hui-form-editor").get_by_text("Baseline or offset").click()
    await editor.get_by_role("textbox", name="Title").fill("Filter")
    await expect(preview).to_contain_text(re.compile(r"Filter.*Baseline \(mV\)"))
    await screenshot("editor")
    await editor.get_by_role("button", name="Save").click()

    await expect(page.locator("hui-view probe-drift-card ha-card")).to_contain_text("Filter")
    saved = await instance.client.command("lovelace/config", url_path=DASHBOARD)
    sump = (await list_probes(instance.client))["Sump"].device_id
    assert saved["views"][0]["cards"] == [{"type": CARD, "device_id": sump, "plot": "baseline", "title": "Filter"}]
    await page.get_by_role("button", name="Done").click()
    # The previews of Home Assistant's own picture cards are on the internet, which this browser cannot reach.
    console_errors[:] = [error for error in console_errors if "/stub_config/" not in error]


async def test_a_wrong_option_or_a_missing_probe_is_named(page, show):
    card = await show({"device_id": "nothing"}, {"plot": "oxygen"})
    await expect(card).to_contain_text("This probe no longer exists")
    await visit(page, f"/{DASHBOARD}/0?edit=1")
    await expect(page.locator("hui-error-card")).to_contain_text("plot must be sensitivity or baseline")
    await page.get_by_role("button", name="Done").click()


@pytest.mark.parametrize(
    ("blueprint", "label", "told"),
    [("calibration_due", "Days ahead", "Sump was due"), ("low_oxygen", "Phones", "Pond reads 6.6")],
)
async def test_a_blueprint_has_its_form_and_runs(instance, page, show, screenshot, blueprint, label, told):
    await page.set_viewport_size(DESK)
    client, path = instance.client, f"/api/config/automation/config/{blueprint}"
    inputs = {"probe": (await list_probes(client))["Pond"].device_id} if blueprint == "low_oxygen" else {}
    use = {"path": f"probe_drift/{blueprint}.yaml", "input": inputs}
    await client.request("POST", path, {"alias": blueprint, "use_blueprint": use})
    await client.wait_for_state(f"automation.{blueprint}")
    await visit(page, f"/config/automation/edit/{blueprint}")
    await expect(page.get_by_text(label, exact=True)).to_be_visible()
    await screenshot(blueprint)
    if inputs:
        await page.locator("ha-selector-device").first.get_by_text("Pond").click()
        await expect(page.locator("ha-picker-combo-box ha-combo-box-item")).to_have_count(len(PROBES))
        await page.keyboard.press("Escape")
    await page.evaluate(RUN, f"automation.{blueprint}")
    await page.get_by_text("Notifications", exact=True).first.dispatch_event("click")
    await expect(page.locator("notification-drawer")).to_contain_text(told)
    # A drawer that closes, and an editor whose automation is deleted, would each send the next test's page back.
    await page.goto("about:blank")
    await client.request("DELETE", path)


async def test_a_repair_opens_the_wizard(page, show, dialog):
    await visit(page, "/config/repairs")
    await page.get_by_text("Sump is due for calibration").dispatch_event("click")
    await dialog.press("Calibrate")
    await dialog.sees("Calibrate in air and zero solution", "from-the-repair")


async def test_it_tries_again_after_a_refusal_and_puts_an_unwatched_probe_first(instance, page, show, screenshot):
    held = asyncio.Queue()
    holding = True

    def intercept(socket):
        server = socket.connect_to_server()
        # A real probe takes ten minutes to count as unwatched.
        server.on_message(lambda text: socket.send(re.sub(r'("name":"Pond".*?"unwatched":)false', r"\1true", text)))
        socket.on_message(
            lambda text: held.put_nowait((server, text)) if holding and SUBSCRIBE in text else server.send(text)
        )

    await page.goto("about:blank")
    await page.route_web_socket("**/api/websocket", intercept)
    card = await show({"probe": "Pond"})
    await expect(card).to_contain_text("Loading…")
    # As a Home Assistant that is still starting does, refuse the command as unknown.
    server, text = await held.get()
    server.send(json.dumps(json.loads(text) | {"type": "probe_drift/unknown"}))
    await expect(card).to_contain_text("Probe Drift does not answer")
    await screenshot("refused")
    holding = False
    while not held.empty():
        server.send(held.get_nowait()[1])
    await expect(card).to_contain_text("80.0 %")

    cards = await show({"probe": "Pond"}, {})
    await feed(instance.client, "unavailable")
    await expect(cards.first).to_contain_text(re.compile("Not watched.*could go unnoticed.*Signal unavailable"))
    await expect(cards.last.locator("li").first).to_contain_text(re.compile("Pond.*Not watched"))
    await screenshot("unwatched")
