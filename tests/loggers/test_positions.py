"""No channel is known by its position alone."""

import itertools

import pytest

from custom_components.probe_drift.loggers import Caution
from simulator import Settable

STATUS, SCAN = "/cm?cmnd=Status%2010", "/cm?cmnd=I2CScan"
CIRCUITS = {"A": (2.0, "mg/L"), "B": (7.6, "mg/L"), "C": (5.0, "mg/L"), "Acid": (6.5, "pH"), "Reef": (8.2, "pH")}


async def values(logger, *keys):
    return [reading.value for reading in (await logger.read(keys)).values()]


def ezo(*fields):
    """Number circuits as Tasmota does. None is one that fell silent after the boot."""
    labels = ["EZO"] if len(fields) == 1 else [f"EZO-{number + 1:X}" for number in range(len(fields))]
    return {"StatusSNS": {label: each for label, each in zip(labels, fields, strict=True) if each}}


def oxygen(value):
    return {"DisolvedOxygen": value}


@pytest.mark.parametrize("back_after_boot", [False, True])
async def test_whichever_circuits_miss_a_boot_none_stands_in_for_another(build, back_after_boot):
    sources = {name: Settable(*circuit) for name, circuit in CIRCUITS.items()}
    truth = {name: source.value for name, source in sources.items()}
    rig = await build("tasmota", sources)
    assert await rig.values() == truth
    lineups = rig.logger.lineups
    for missing in itertools.chain(*(itertools.combinations(sources, count) for count in (1, 2, 4, 0))):
        rig.device.channels = {name: source for name, source in sources.items() if name not in missing}
        await rig.device.reboot()
        rig.logger = rig.connect(None)
        rig.logger.lineups.update(lineups)
        expected = truth | dict.fromkeys(missing)
        if back_after_boot:
            # The scan then finds more circuits than have numbers, so a kind is known only while it is complete.
            rig.device.channels = dict(sources)
            short = {sources[name].unit for name in missing}
            expected = {name: None if each.unit in short else each.value for name, each in sources.items()}
        assert await rig.values() == expected, missing


async def test_a_lone_circuit_is_not_mistaken_for_a_new_one_before_it(build):
    rig = await build("tasmota", {"B": Settable(7.6, "mg/L")}, circuit_addresses={"B": 0x65})
    await rig.values()
    rig.device.channels["A"] = Settable(2.0, "mg/L")
    assert await rig.values() == {"B": 7.6}


async def test_a_new_circuit_is_not_listed_under_a_key_that_follows_another(build):
    sources = {"B": Settable(7.6, "mg/L"), "C": Settable(5.0, "mg/L")}
    rig = await build("tasmota", sources, circuit_addresses={"B": 0x65, "C": 0x66})
    await rig.values()
    rig.device.channels["A"] = Settable(2.0, "mg/L")
    listed = {channel.key: channel.reading for channel in await rig.logger.list_channels()}
    assert [reading.value for reading in listed.values()] == [2, 7.6, 5]
    assert list(listed)[1:] == list(rig.keys.values())
    rig.logger.lineups.update({key: reading.lineup for key, reading in listed.items()})
    assert await values(rig.logger, *listed) == [2, 7.6, 5]


@pytest.mark.parametrize(
    ("now", "expected"),
    [
        (ezo(None, oxygen(7.6), {"pH": 8.2}), [None, 7.6, 8.2]),
        (ezo(oxygen(7.6), {"pH": 8.2}), [None, None, 8.2]),
        (ezo(oxygen(2.0), oxygen(7.6)), [2, 7.6, None]),
        (ezo(oxygen(7.6), {"pH": 8.2}, {"Temperature": 25}), [None, None, 8.2]),
        (ezo(oxygen(7.6)), [None, None, None]),
        ({"StatusSNS": {}}, [None, None, None]),
    ],
)
async def test_without_a_bus_scan_circuits_are_known_by_their_company(canned, now, expected):
    server, logger = await canned("tasmota", {STATUS: ezo(oxygen(2.0), oxygen(7.6), {"pH": 8.2})})
    keys = "EZO-1/DissolvedOxygen", "EZO-2/DissolvedOxygen", "EZO-3/pH"
    assert await values(logger, *keys) == [2, 7.6, 8.2]
    server.pages[STATUS] = now
    assert await values(logger, *keys) == expected


async def test_keys_without_a_line_up_learn_none_while_one_of_them_is_absent(canned):
    server, logger = await canned("tasmota", {STATUS: ezo(oxygen(7.6), {"pH": 8.2})})
    keys = "EZO-1/DissolvedOxygen", "EZO-2/DissolvedOxygen"
    assert await values(logger, *keys) == [None, None]
    assert await values(logger, keys[0]) == [None]
    server.pages[STATUS] = ezo(oxygen(2.0), oxygen(7.6), {"pH": 8.2})
    assert await values(logger, *keys) == [2, 7.6]


async def test_a_lone_key_without_a_line_up_still_finds_the_first_circuit(canned):
    _, logger = await canned("tasmota", {STATUS: ezo(oxygen(7.6), {"pH": 8.2})})
    for _ in range(2):
        assert await values(logger, "EZO/DissolvedOxygen") == [7.6]


@pytest.mark.parametrize(("address", "guessed"), [("48", 1.5), ("49", None)])
async def test_a_scan_that_missed_the_converter_is_made_again(canned, address, guessed):
    sensors = {"StatusSNS": {"ADS1115": {"A0": 8000}}}
    server, logger = await canned("tasmota", {STATUS: sensors, SCAN: {"I2CScan": "No devices found"}})
    assert await values(logger, f"ADS1115-{address}/A0", "ADS1115-4b/A0") == [guessed, None]
    server.pages[SCAN] = {"I2CScan": f"Device(s) found at 0x{address}"}
    assert await values(logger, f"ADS1115-{address}/A0") == [1.5]


def status(sensors):
    return {"StatusSNS": sensors}


def thermometers(*degrees):
    return status({f"DS18B20-{number}": {"Temperature": each} for number, each in enumerate(degrees, 1)})


def add_on(*degrees):
    return {"mac": "AA", "ext_temperature": {str(slot): {"tC": each} for slot, each in enumerate(degrees)}}


A, B = {"A0": 16000}, {"A0": 8000}


@pytest.mark.parametrize(
    ("make", "key", "before", "after"),
    [
        ("tasmota", "ADS1115-48/A0", status({"ADS1115-48": A, "ADS1115-49": B}), status({"ADS1115": B})),
        ("tasmota", "ANALOG/A1", status({"ANALOG": {"A1": 3, "A2": 8}}), status({"ANALOG": {"A1": 8}})),
        ("tasmota", "DS18B20-1/Temperature", thermometers(3, 8, 9), thermometers(8, 9)),
        ("shelly_gen1", "temperature:0", add_on(3, 8), add_on(8)),
        ("json", "/0", [3, 8], [8]),
        ("json", "/0", [3, 8], [8, 3, 8]),
        ("json", "/0/1", [[1, 3], [2, 8]], [[2, 8]]),
        ("json", "/0/do", [{"id": 0, "do": 3}, {"id": 1, "do": 8}], [{"id": 0, "do": 8}]),
        ("json", "/0/do", [{"id": 1, "do": 3, "ts": 1}, {"id": 2}], [{"id": 2, "do": 8, "ts": 2}, {"id": 1}]),
        ("json", "/0/do", [{"chip_id": 9001, "do": 3}], [{"chip_id": 9002, "do": 8}]),
        ("json", "/0/do", [{"Tank": "A", "do": 3}, {"Tank": "B"}], [{"Tank": "B", "do": 8}, {"Tank": "A"}]),
        ("json", "/0/do", [{"name": "DO", "do": 3}] * 3, [{"name": "DO", "do": 8}] * 2),
    ],
)
async def test_a_position_in_another_line_up_has_no_reading_until_the_old_one_is_back(canned, make, key, before, after):
    server, logger = await canned(make, {"*": before})
    assert await values(logger, key) == [3]
    server.pages["*"] = after
    reading = (await logger.read([key]))[key]
    assert (reading.value, reading.caution) == (None, Caution.DISPLACED)
    server.pages["*"] = before
    assert await values(logger, key) == [3]


async def test_the_latest_record_stays_the_latest_whatever_its_id(canned):
    server, logger = await canned("json", {})
    for count in (1041, 1042):
        server.pages["/"] = [{"id": count, "created_at": f"at {count}", "state": f"ok {count}", "do": count}]
        assert await values(logger, "/0/do") == [count]
