"""The channels in Tasmota's sensor status.

A channel's key is `SENSOR/FIELD`. Tasmota renames a sensor when others of its kind come or go, so a DS18B20 goes by
its `Id` and an ADS1115 by its bus address. What has only a number carries its line-up.
"""

import re
from dataclasses import replace

from .ezo import circuits
from .protocol import BadReplyError, Channel
from .values import MAX_CHANNELS, PH, is_key, members, number, reading, text, unit_of

_FULL_SCALE = 32768
_FACTORY_ADDRESS = "48"
_OXYGEN = "DissolvedOxygen"
_ANALOG_FIELD = re.compile(r"(A|Range)\d*")
_BUS_ADDRESS = re.compile(r"(?<=^ADS1115-)4[AB]")
# Two digits are a bus address or a pin.
_NUMBERED = re.compile(r"(.+-)\d")

type _Sensors = dict[str, dict[str, object]]


def sensors_in(status: object) -> _Sensors:
    """Return each sensor's fields, by its label."""
    sensors = members(status).get("StatusSNS")
    if not isinstance(sensors, dict):
        raise BadReplyError("the reply is not Tasmota's sensor status")
    # SetOption64 turns the separator into an underscore, and builds differ in the case of a bus address.
    return {
        _BUS_ADDRESS.sub(lambda match: match[0].lower(), label.replace("_", "-")): fields
        for label, fields in list(sensors.items())[:MAX_CHANNELS]
        if isinstance(fields, dict) and is_key(label)
    }


def converter_counts(status: object, keys: list[str] | None) -> dict[str, float]:
    """Return the counts of the ADS1115 inputs that may be wanted. A lone chip's address may not be known yet."""
    wanted = {key.rpartition("/")[2][:2] for key in keys or () if key.startswith("ADS1115")}
    return {
        f"{label}/{field}": number(value) or 0.0
        for label, fields in sensors_in(status).items()
        if label.startswith("ADS1115")
        for field, value in fields.items()
        if keys is None or field in wanted
    }


def channels_in(status: object, range_mv: float | None, scan: str) -> list[Channel]:
    """Return the channels in a reply to `Status 10`, given what it leaves out: an ADS1115's range, and a bus scan."""
    sensors = sensors_in(status)
    lineups = _lineups(sensors, scan)
    degrees = unit_of(members(status, "StatusSNS").get("TempUnit"))
    channels = []
    for label, fields in sensors.items():
        if label.startswith("ADS1115"):
            channels += _converter_channels(label, fields, range_mv, scan)
            continue
        sensor = f"DS18x20-{text(fields['Id'])}" if label.startswith("DS18") and text(fields.get("Id")) else label
        for field, value in fields.items():
            if is_key(field) and field != "Id" and not isinstance(value, dict | list):
                channel = _channel(sensor, label, field.replace("Disolved", "Dissolved"), value, degrees)
                if not isinstance(value, str) or channel.analog:
                    lineup = lineups.get(label) if sensor == label else None
                    channels.append(replace(channel, reading=replace(channel.reading, lineup=lineup)))
    return channels


def _lineups(sensors: _Sensors, scan: str) -> dict[str, str]:
    lineups = {
        label: " ".join(other for other in sensors if other.startswith(match[1]))
        for label in sensors
        if (match := _NUMBERED.fullmatch(label))
    }
    # Older firmware numbers an ESP32's analog pins in turn.
    lineups["ANALOG"] = " ".join(sensors.get("ANALOG", ()))
    return lineups | {label: circuit.lineup for label, circuit in circuits(sensors, scan).items()}


def _channel(sensor: str, label: str, field: str, value: object, degrees: str | None) -> Channel:
    key, name = f"{sensor}/{field}", text(f"{label} {field}")
    if label == "ANALOG" and _ANALOG_FIELD.fullmatch(field):
        return Channel(key, name, reading(value, resolution=1.0))
    # A formatting bug has made EZO circuits report a billion.
    if label.startswith("EZO") and abs(number(value) or 0) > 1e6:
        value = None
    if field == _OXYGEN:
        return Channel(key, name, reading(value, "mg/L", 0.01), quantity="oxygen", probe_type="atlas_ezo")
    if field.rstrip("0123456789") == PH:
        # Tasmota tells no temperature to an EZO circuit, and uses none for an analog pin.
        probe_type = "ph_meter" if label.startswith(("EZO", "ANALOG")) else None
        return Channel(key, name, reading(value, PH, 0.01), quantity="ph", probe_type=probe_type)
    return Channel(key, name, reading(value, degrees if field.startswith("Temperature") else None), analog=False)


def _converter_channels(label: str, fields: dict[str, object], range_mv: float | None, scan: str) -> list[Channel]:
    """Give an ADS1115's inputs in volts, so that a change of range does not change the signal."""
    sensor, lineup = label, ""
    if label == "ADS1115":
        found = re.findall(r"0x(4[89ab])", scan)
        # A chip whose address is a guess could be what is left of two.
        sensor, lineup = (f"{label}-{found[0]}", lineup) if len(found) == 1 else (f"{label}-{_FACTORY_ADDRESS}", "lone")
    step = range_mv and range_mv / 1000 / _FULL_SCALE
    counts = {field: number(value) for field, value in fields.items() if field in {"A0", "A1", "A2", "A3"}}
    # The driver ignores bus errors, after which every input holds no bits or all of them.
    failed = len(counts) == 4 and set(counts.values()) in ({0}, {-1})
    # A reboot also ends differential mode, and the same field then holds another signal.
    mode = " differential" if counts.keys() == {"A0", "A1"} else ""
    channels = []
    for field, count in counts.items():
        volts = None
        if step and count is not None and abs(count) < _FULL_SCALE - 1 and not failed:
            volts = round(count * step, 9)
        present = replace(reading(volts, "V", step), lineup=lineup)
        channels.append(Channel(f"{sensor}/{field}{mode}", text(f"{label} {field}{mode}"), present))
    return channels
