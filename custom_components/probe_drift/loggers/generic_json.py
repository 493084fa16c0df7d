"""Any JSON over HTTP. A channel's key is the path to a field, such as `/tanks/name=Reef/oxygen`.

An array's item without a name of its own goes by its index. Its line-up is the array's length and the item's marks.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import override

from .driver import Driver
from .protocol import Channel, Identity, Reading
from .values import MAX_CHANNELS, MISSING, free_channel, is_key, members, number, reading, text, unit_of

_MAX_DEPTH = 16
_LABEL_FIELDS = ("name", "id", "key", "label", "sensor", "channel")
_MARK_FIELD = re.compile(
    rf"(.*_)?({'|'.join(_LABEL_FIELDS)}|sensorid|ch|addr|address|serial|mac|rom|pin|port|tank|pond|location|type)",
    re.IGNORECASE,
)
_TIME_FIELD = re.compile(r"time|date|^ts$|_at$", re.IGNORECASE)
_LARGEST_SENSOR_ID = 255
_UNIT_FIELDS = ("unit", "units", "uom", "unit_of_measurement")
_VALUE_FIELDS = frozenset({"value", "val", "state", "reading"})
_NO_READING = frozenset({"nan", "na", "n/a", "unknown", "unavailable"})


class GenericJson(Driver):
    """Reads every channel from one URL."""

    # Nothing tells how long the device caches a value; a minute is the longest that is usual.
    refresh_time = 65.0

    async def _document(self) -> object:
        return (await self._client.fetch(self._url.raw_path_qs)).json()

    @override
    async def _identify(self) -> Identity:
        await self._document()
        return Identity(self._host)

    @override
    async def _channels(self) -> list[Channel]:
        return list(islice(_walk(await self._document(), None, (), ()), MAX_CHANNELS))

    @override
    async def _read(self, keys: list[str]) -> dict[str, Reading]:
        document = await self._document()
        return {key: _follow(document, key) for key in keys}


def _children(node: object) -> dict[str, object]:
    """Name a node's children. Array items go by their own name if they have one, so that their order may change."""
    if isinstance(node, list):
        labels = [_label(item) for item in node]
        counts = Counter(labels)
        return {
            label if label and counts[label] == 1 else str(index): item
            for index, (label, item) in enumerate(zip(labels, node, strict=True))
        }
    return members(node)


def _label(item: object) -> str | None:
    if not isinstance(item, dict):
        return None
    # A numeric id is as likely to count records as to name a sensor.
    names = (field for field in _LABEL_FIELDS if isinstance(item.get(field), str) and text(item[field]))
    return next((f"{field}={text(item[field])}" for field in names), None)


def _position(node: object, step: str, item: object) -> tuple[str, ...]:
    """Describe a step that goes by index. A large number in an item with a time counts records, and is no mark."""
    if not (isinstance(node, list) and step.isdigit()):
        return ()
    fields = members(item)
    is_record = any(map(_TIME_FIELD.search, fields))
    marks = [
        text(value)
        for field, value in sorted(fields.items())
        if _MARK_FIELD.fullmatch(field) and not (is_record and isinstance(value, int) and value > _LARGEST_SENSOR_ID)
    ]
    return (" ".join((str(len(node)), *marks)),)


def _walk(node: object, parent: object, path: tuple[str, ...], lineup: tuple[str, ...]) -> Iterator[Channel]:
    if isinstance(node, dict | list):
        if len(path) < _MAX_DEPTH:
            for step, child in _children(node).items():
                if is_key(step):
                    yield from _walk(child, node, (*path, step), lineup + _position(node, step, child))
    elif node is None or isinstance(node, float) or number(node) is not None or text(node).lower() in _NO_READING:
        key = "/" + "/".join(step.replace("~", "~0").replace("/", "~1") for step in path)
        name = " › ".join(text(step.split("=", 1)[-1]) for step in path) or "value"
        present = _reading(node, parent, path[-1] if path else "", lineup)
        yield free_channel(key, name, present)


def _follow(document: object, key: str) -> Reading:
    node, parent, step = document, None, ""
    lineup: tuple[str, ...] = ()
    for escaped in filter(None, key.split("/")):
        step = escaped.replace("~1", "/").replace("~0", "~")
        children = _children(node)
        if step not in children:
            return MISSING
        lineup += _position(node, step, children[step])
        node, parent = children[step], node
    return _reading(node, parent, step, lineup)


def _reading(value: object, parent: object, field: str, lineup: tuple[str, ...]) -> Reading:
    siblings = members(parent)
    unit_fields = (f"{field}_unit", *(_UNIT_FIELDS if field.lower() in _VALUE_FIELDS else ()))
    unit = next(filter(None, (unit_of(siblings.get(name)) for name in unit_fields)), None)
    return replace(reading(value, unit), lineup="/".join(lineup) or None)
