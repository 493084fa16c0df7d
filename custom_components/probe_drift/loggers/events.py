"""Server-sent events, as ESPHome streams them."""

from collections import deque
from dataclasses import dataclass

from aiohttp import ClientResponse

from .client import check_size, check_status
from .protocol import BadReplyError


@dataclass(frozen=True, slots=True)
class Event:
    """One event. A ping may have no data."""

    kind: str
    data: bytes


class EventReader:
    """Splits an endless reply into events, holding no more than one at a time."""

    def __init__(self, response: ClientResponse) -> None:
        check_status(response.status)
        self._content = response.content
        self._lines: deque[bytes] = deque()
        self._partial = b""
        self._kind = ""
        self._data = bytearray()
        self._since_event = 0
        self.bytes_read = 0

    async def next(self) -> Event | None:
        """Return the next event, or None once the stream has ended."""
        while True:
            while self._lines:
                if event := self._take(self._lines.popleft().removesuffix(b"\r")):
                    self._since_event = 0
                    return event
            chunk = await self._content.read(4096)
            if not chunk:
                return None
            self.bytes_read += len(chunk)
            self._since_event += len(chunk)
            check_size(self._since_event)
            *lines, self._partial = (self._partial + chunk).split(b"\n")
            self._lines.extend(lines)

    async def greeting(self) -> Event:
        """Return the event that opens the stream."""
        event = await self.next()
        if event is None:
            raise BadReplyError("the reply is not ESPHome's event stream")
        return event

    def _take(self, line: bytes) -> Event | None:
        if not line:
            event = Event(self._kind, bytes(self._data)) if self._kind else None
            self._kind, self._data = "", bytearray()
            return event
        name, _, value = line.partition(b":")
        if name == b"event":
            self._kind = value.strip().decode(errors="replace")
        elif name == b"data":
            self._data += value
        return None
