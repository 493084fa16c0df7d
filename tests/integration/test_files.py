"""Importing calibrations from a file, and downloading them, over Home Assistant's own HTTP."""

import csv
import io
import re
from datetime import timedelta
from pathlib import Path

import pytest
from aiohttp import FormData
from homeassistant.components.http.auth import async_sign_path
from homeassistant.util import dt as dt_util

from custom_components.probe_drift.fleet.manager import FLEET
from custom_components.probe_drift.storage.logbook import storage_folder
from probe_drift.cli import main
from probe_drift.quantities import QUANTITIES
from probe_drift.tables import NOTICES, Setup
from probe_drift.tables.calibrations.roles import ROLES

from .dialogs import STRINGS
from .home import NO_WATER

FIXTURES = Path(__file__).parents[1] / "fixtures"

SHEET = """My pond
Date;Air;Zero;Temperature;Note
15.01.2027 10:00;1500,5;15;25;first
29.01.2027 10:00;1480;;25;[x](y)

12.02.2027 10:00;1461;;25;
""".encode("cp1252")


@pytest.fixture
def upload(home, hass_client):
    async def send(probe, data, **fields):
        form = FormData()
        form.add_field("file", data, filename="calibrations.csv")
        reply = await (await hass_client()).post("/api/file_upload", data=form)
        return await (await probe.open("upload")).submit(file=(await reply.json())["file_id"], **fields)

    return send


async def test_a_sheet_is_previewed_imported_and_adds_nothing_twice(home, upload):
    probe = await home.add_sensor_probe("Pond", 1170)
    dialog = await upload(probe, SHEET)
    assert "Calibrations: **3**" in dialog.text
    assert "from 2027-01-15 10:00 to 2027-02-12 10:00" in dialog.text
    assert r"Air · 14.65 mV/% · \[x\](y)" in dialog.text
    assert await probe.calibrations() == []
    promised = float(re.search(r"reads \*\*([\d.]+) %", dialog.text)[1])

    assert (await dialog.submit()).step == "imported"
    assert probe.saturation == pytest.approx(promised, abs=0.05)
    assert [each["kind"] for each in await probe.calibrations()] == ["zero_and_air", "air", "air"]
    assert (await upload(probe, SHEET)).step == "nothing_new"


async def test_a_heated_tank_s_temperature_stands_in_for_a_missing_one(home, upload):
    probe = await home.add_sensor_probe("Pond", 1203)
    await (await upload(probe, b"date,air,zero\n2027-03-01 09:00,1500,15\n")).submit()
    assert probe.saturation == 80


async def test_two_dialogs_with_the_same_file_add_it_once(home, upload):
    probe = await home.add_sensor_probe("Pond")
    for dialog in [await upload(probe, SHEET), await upload(probe, SHEET)]:
        await dialog.submit()
    assert len(await probe.calibrations()) == 3


@pytest.mark.parametrize(
    ("data", "error"),
    [
        (b"date,air\n2027-01-15,1500\n2027-01-20,high\n", "Row 3, column “air”: “high” is not a number"),
        (b"date,air\n2027-01-15,1500\n2028-01-20,1490\n", "2028-01-20 00:00 is in the future"),
        (b"date,air,zero\n2027-01-15,1500,15\n2027-01-20,15,1500\n", "2027-01-20 00:00 could not be used. The points"),
        (b"date,air,zero\n2027-01-15,1500000,15000\n", "2027-03-01 10:00 could not be used"),
        (b"date,pH 4,pH 7\n2027-01-15,177,0\n", "calibrations for pH, but the probe measures oxygen"),
        (b"date,air,zero,Zero temp A,Zero temp B\n2027-01-15,1500,15,20,21\n", "could be “temperature of the zero”"),
        (b"2027-01-15,1500\n2027-01-20,1490\n", "The columns are: “#1”, “#2”"),
    ],
    ids=["word", "future", "swapped", "other unit", "pH", "two for one role", "no headings"],
)
async def test_one_bad_row_imports_nothing(pond, upload, data, error):
    assert error in (await upload(pond, data)).error
    assert len(await pond.calibrations()) == 1


async def test_what_a_file_leaves_unsaid_is_asked_for_without_another_upload(home, upload):
    probe = await home.add_sensor_probe("Pond")
    dialog = await upload(probe, b"date,air,zero\n01/02/2027 12:00,1500,15\n")
    assert "Choose the order of dates" in dialog.error
    assert "not a known time zone" in (await dialog.submit(advanced={"time_zone": "Atlantis"})).error
    await (await dialog.submit(advanced={"date_order": "mdy", "decimal": "point", "time_zone": "-05:00"})).submit()
    assert (await probe.calibrations())[0]["time"] == "2027-01-02T17:00:00+00:00"


async def test_a_file_is_needed(pond):
    dialog = await pond.open("upload")
    assert "Choose a file" in (await dialog.submit()).error
    assert "Choose a file" in (await dialog.submit(file="0" * 32)).error


async def test_an_export_imported_into_a_new_probe_gives_the_same_model(home, pond, upload, hass_client_no_auth):
    for data in ({"air": [1490.25, 1491]}, {"reference": 6.5, "unit": "mg/L"}, {"air": 1400}):
        await home.wait(minutes=5)
        await pond.feed(1170)
        last = await pond.record(**data, note='=HYPERLINK("x"), ø\nnext')
    await pond.act("exclude_calibration", record_id=last["id"])
    await pond.act("record_service", kind="cleaned", time="2027-02-01 12:00")
    await pond.record(days_ago=1, air=15, zero=0.15)
    await pond.record(days_ago=2, air=1500, zero=15)
    assert "signal_collapsed" in [each["unusable"] for each in await pond.calibrations()]

    link = re.search(r'href="([^"]+)"[^>]*>Calibrations', (await pond.open("download")).text)[1]
    anyone = await hass_client_no_auth()
    assert (await anyone.get(link.partition("?")[0])).status == 401
    reply = await anyone.get(link)
    assert reply.headers["Content-Disposition"] == 'attachment; filename="pond_calibrations.csv"'
    exported = await reply.read()
    assert b"'=HYPERLINK" in exported

    twin = await home.add_sensor_probe("Twin", 1170)
    await (await upload(twin, exported)).submit()
    assert await twin.act("get_calibrations") == await pond.act("get_calibrations")
    for key in ("oxygen_saturation", "oxygen_saturation_uncertainty", "sensitivity"):
        assert twin.state(key) == pond.state(key)


@pytest.mark.parametrize("name", ["calibrations", "history"])
async def test_a_download_needs_the_right_to_read_the_probe(
    home, pond, hass_client, hass_client_no_auth, hass_read_only_user, hass_read_only_access_token, name
):
    path = f"/api/probe_drift/{pond.id}/{name}.csv"
    token = home.hass.auth.async_validate_access_token(hass_read_only_access_token)
    client, anyone = await hass_client(hass_read_only_access_token), await hass_client_no_auth()
    link = async_sign_path(home.hass, path, timedelta(minutes=5), refresh_token_id=token.id)
    for entity_id, status in (("sensor.pond_oxygen_saturation", 200), ("light.kitchen", 403)):
        hass_read_only_user.mock_policy({"entities": {"entity_ids": {entity_id: True}}})
        assert [(await client.get(path)).status, (await anyone.get(link)).status] == [status] * 2


async def test_a_download_that_cannot_be_given_says_so(pond, hass_client, monkeypatch):
    async def unreadable(*_):
        raise OSError(5, "Input/output error")

    monkeypatch.setattr(type(pond.hass.data[FLEET].publisher(pond.id)), "async_hours", unreadable)
    client = await hass_client()
    for path in (f"{pond.id}/other.csv", "unknown/calibrations.csv"):
        assert (await client.get(f"/api/probe_drift/{path}")).status == 404
    reply = await client.get(f"/api/probe_drift/{pond.id}/history.csv")
    assert (reply.status, "Input/output error" in await reply.text()) == (503, True)


ROW = "date,air,zero,temperature\n2027-02-01 09:00,1500,15,25\n"


async def in_use(probe):
    return [each["time"][:10] for each in await probe.calibrations() if not each["excluded"]]


@pytest.mark.parametrize("wrong", [ROW.replace(",25", ",35"), ROW.replace("1500", "1050")])
@pytest.mark.parametrize("excluded", [False, True])
async def test_a_corrected_row_replaces_the_wrong_one(home, upload, wrong, excluded):
    probe = await home.add_sensor_probe("Pond", 1203)
    await (await upload(probe, wrong.encode())).submit()
    if excluded:
        await probe.act("exclude_calibration", record_id=(await probe.calibrations())[0]["id"])
        assert (await upload(probe, wrong.encode())).step == "nothing_new"
    dialog = await upload(probe, ROW.encode())
    assert ("may be correcting: **1**" in dialog.text) != excluded
    await dialog.submit()
    assert (probe.saturation, len(await in_use(probe)), len(await probe.calibrations())) == (80, 1, 2)
    assert (await upload(probe, ROW.encode())).step == "nothing_new"

    await (await upload(probe, wrong.encode())).submit()
    assert (probe.saturation != 80, len(await in_use(probe))) == (True, 1)


async def test_the_owner_may_keep_both_rows(home, upload):
    probe = await home.add_sensor_probe("Pond")
    await (await upload(probe, ROW.encode())).submit()
    await (await upload(probe, ROW.replace("1500", "1490").encode())).submit(replaced=[])
    assert len(await in_use(probe)) == 2


async def test_a_corrected_date_moves_its_row_and_a_lone_lookalike_is_only_pointed_out(home, upload):
    probe = await home.add_sensor_probe("Pond")
    for day in ("12", "21"):
        await (await upload(probe, f"{ROW}2027-02-{day} 09:00,1480,,25\n".encode())).submit()
    assert await in_use(probe) == ["2027-02-01", "2027-02-21"]
    dialog = await upload(probe, b"date,air\n2027-02-28,1480\n")
    assert "may be correcting: **1**" in dialog.text
    await dialog.submit()
    assert len(await in_use(probe)) == 3


async def test_a_row_that_the_sheet_now_excludes_is_excluded(home, upload):
    probe = await home.add_sensor_probe("Pond")
    for mark in ("", "x"):
        await (await upload(probe, f"date,air,ignore\n2027-02-01,1500,{mark}\n".encode())).submit()
    assert await in_use(probe) == []


async def test_a_sheet_in_millivolts_is_converted_for_a_probe_in_volts(home, upload):
    await home.set("sensor.volts", 1.203, "V")
    probe = await home.add_probe(await home.sensors_entry(), "Pond", "sensor.volts")
    await probe.record(air=1.5, zero=0.015)
    assert "in mA, but the probe’s is in V" in (await upload(probe, b"date,Air (mA)\n2027-02-01,18\n")).error
    dialog = await upload(probe, b"date,Air (mV),Zero\n01.02.2027,1500,15\n")
    for part in ("converted from mV to V", "air = “Air (mV)”", "in the order “Day, month, year”"):
        assert part in dialog.text
    await dialog.submit()
    assert (probe.saturation, len(await in_use(probe))) == (80, 2)


async def download(probe, hass_client, name="calibrations"):
    return await (await (await hass_client()).get(f"/api/probe_drift/{probe.id}/{name}.csv")).read()


def corrected(tmp_path, capsys, calibrations, raw, *options, warning=None):
    (tmp_path / "calibrations.csv").write_bytes(calibrations)
    (tmp_path / "log.csv").write_text(f"time,raw\n{dt_util.utcnow().isoformat()},{raw}\n")
    files = [str(tmp_path / "log.csv"), "--calibrations", str(tmp_path / "calibrations.csv")]
    assert main(["correct", *files, "--mode", "online", *options]) == 0
    out, said = capsys.readouterr()
    assert warning in said if warning else "warning" not in said
    return float(out.splitlines()[-1].split(",")[2])


async def test_the_command_agrees_with_a_salty_pond_in_the_mountains(home, hass_client, tmp_path, capsys):
    await home.hass.config.async_update(elevation=1500)
    water = {"temperature": {"source": "fixed", "value": 18}, "salinity": {"source": "fixed", "value": 35}}
    probe = await home.add_sensor_probe("Pond", 1051, **water)
    await probe.record(air=1300, zero=13, temperature=21.3)
    found = corrected(tmp_path, capsys, await download(probe, hass_client), 1051, "--unit", "mg/L")
    assert found == pytest.approx(float(probe.state("dissolved_oxygen")), abs=0.001)
    assert found == pytest.approx(5.53, abs=0.01)


async def test_the_command_points_out_a_heater_that_was_turned_down(home, pond, hass_client, tmp_path, capsys):
    dialog = await (await pond.open("settings")).submit(name="Pond", probe_type="dfrobot")
    await dialog.submit(**NO_WATER | {"temperature": {"source": "fixed", "value": 20}}, past="change")
    await home.wait(minutes=1)
    await pond.feed(1000)
    found = corrected(tmp_path, capsys, await download(pond, hass_client), 1000, warning="once taken to be at 25 °C")
    assert found == pytest.approx(pond.saturation, abs=0.01)


async def test_the_command_agrees_with_a_meter_that_has_corrected_for_salinity(home, hass_client, tmp_path, capsys):
    water = {"salinity": {"source": "sea"}, "advanced": {"corrected": ["salinity"]}}
    await home.set("sensor.reef_raw", 5.5, "mg/L")
    probe = await home.add_probe(await home.sensors_entry(), "Reef", "sensor.reef_raw", "compensated_mg_l", **water)
    await probe.record(reference=5.9, unit="mg/L", assume_zero=True)
    await home.wait(minutes=1)
    await probe.feed(5.4, "mg/L")
    found = corrected(tmp_path, capsys, await download(probe, hass_client), 5.4, "--unit", "mg/L")
    assert found == pytest.approx(float(probe.state("dissolved_oxygen")), abs=0.006)
    assert found == pytest.approx(5.4 * 5.9 / 5.5, abs=0.02)


async def test_a_ph_sheet_goes_in_and_its_download_agrees_with_the_entity(home, upload, hass_client, tmp_path, capsys):
    # An ideal electrode at 25 °C gives 59.16 mV for each pH below 7.
    probe = await home.add_sensor_probe("Reef", -70.99, probe_type="ph_electrode")
    assert "calibrations for oxygen, but the probe measures pH" in (await upload(probe, ROW.encode())).error
    dialog = await upload(probe, b"date,pH 4 (V),pH 7 (V)\n2027-02-28 09:00,0.1769,0.0\n")
    assert "signal in buffer 4 = “pH 4 (V)”" in dialog.text
    await dialog.submit()
    assert probe.number("ph") == pytest.approx(8.2, abs=0.02)

    exported = await download(probe, hass_client)
    found = corrected(tmp_path, capsys, exported, -70.99, "--quantity", "ph")
    assert found == pytest.approx(probe.number("ph"), abs=0.001)
    twin = await home.add_sensor_probe("Twin", -70.99, probe_type="ph_electrode")
    await (await upload(twin, exported)).submit()
    assert (await download(twin, hass_client), twin.state("ph")) == (exported, probe.state("ph"))


def observed(data):
    """Return a download's rows, without what is fitted or says what the probe is now."""
    rows = csv.DictReader(io.StringIO(data.decode("utf-8-sig"), newline=""))
    left_out = ("fitted_", *Setup._fields)
    return [{name: cell for name, cell in row.items() if cell and not name.startswith(left_out)} for row in rows]


async def test_a_download_of_the_first_release_is_imported_whole(home, upload, hass_client):
    old = (FIXTURES / "format-1/download.csv").read_bytes()
    probe = await home.add_sensor_probe("Pond", 1203)
    await (await upload(probe, old)).submit()
    for before, after in zip(observed(old), observed(await download(probe, hass_client)), strict=True):
        assert before.items() <= after.items()
    assert probe.saturation == pytest.approx(80, abs=0.05)


async def test_what_was_assumed_guessed_or_timed_survives_an_import(home, upload, hass_client):
    data = (FIXTURES / "format-1.2/download.csv").read_bytes()
    probe = await home.add_sensor_probe("Pond", temperature={})
    await (await upload(probe, data)).submit()
    assert observed(await download(probe, hass_client)) == observed(data)
    assert {"assumed", "guessed_temperature", "response_time"} <= {name for row in observed(data) for name in row}
    assert (await upload(probe, data)).step == "nothing_new"


async def test_another_probe_s_settings_do_not_rewrite_what_was_assumed(home, pond, upload, hass_client):
    exported = await download(pond, hass_client)
    cold = await home.add_sensor_probe("Cold", temperature={"source": "fixed", "value": 12})
    await (await upload(cold, exported)).submit()
    await home.restart()
    before, after = observed(exported)[0], observed(await download(cold, hass_client))[0]
    assert (before["temperature"], before["assumed"]) == ("25.0", "pressure salinity temperature")
    assert after == before | {"assumed": "pressure salinity"}
    assert (await upload(cold, exported)).step == "nothing_new"


async def test_an_assumed_temperature_can_be_put_right_in_the_download(pond, upload, hass_client):
    edited = (await download(pond, hass_client)).replace(b",25.0,1013", b",21.0,1013")
    await (await upload(pond, edited)).submit()
    rows = [row for row in observed(await download(pond, hass_client)) if row["kind"] == "air"]
    assert {row["excluded"]: row["temperature"] for row in rows} == {"yes": "25.0", "no": "21.0"}


async def deleted(probe):
    probe.hass.config_entries.async_remove_subentry(probe.entry, probe.id)
    await probe.hass.async_block_till_done()
    return (storage_folder(probe.hass) / "deleted" / f"{probe.slug}_{probe.id}.csv").read_bytes()


async def test_a_deleted_probe_s_file_is_imported_whole(home, upload, hass_client):
    data = (FIXTURES / "format-1.2/download.csv").read_bytes()
    probe, heir = [await home.add_sensor_probe(name, temperature={}) for name in ("Pond", "Heir")]
    await (await upload(probe, data)).submit()
    saturation = probe.saturation
    await (await upload(heir, await deleted(probe))).submit()
    assert (observed(await download(heir, hass_client)), heir.saturation) == (observed(data), saturation)


async def test_a_deleted_probe_s_file_has_its_unit_and_its_corrected_setting(home, pond, upload, hass_client):
    at_20 = {"temperature": {"source": "fixed", "value": 20}}
    dialog = await (await pond.open("settings")).submit(name="Pond", probe_type="dfrobot")
    await dialog.submit(**NO_WATER | at_20, past="correction")
    assert dialog.step == "reconfigure_successful"
    await home.hass.async_block_till_done()
    await pond.feed(1203)
    await home.set("sensor.volts", 1.203, "V")
    heir = await home.add_probe(await home.sensors_entry(), "Heir", "sensor.volts", **at_20)
    await (await upload(heir, await deleted(pond))).submit()
    assert heir.saturation == pytest.approx(80, abs=0.05)


def test_all_that_an_import_says_has_a_text():
    texts = {key.removeprefix("import_"): text for key, text in STRINGS["common"].items() if key.startswith("import_")}
    composed = {"notice": NOTICES, "column": ROLES, "quantity": QUANTITIES}
    keys = {f"{kind}_{name}" for kind, names in composed.items() for name in names}
    assert set(texts) == keys | {"all_columns", "earlier", "would_read"}
    for key, english in NOTICES.items():
        used, given = (set(re.findall(r"{(\w+)}", text)) for text in (texts[f"notice_{key}"], english))
        assert used == {name.replace("rows", "count") for name in given}
