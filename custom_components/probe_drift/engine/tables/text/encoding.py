"""Work out how a file's bytes spell its text."""

import codecs
import io
import re
from collections.abc import Iterator

from ..errors import Notice, TableError, notice

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ARCHIVES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19]")
_HEAD = 1 << 16
_BLOCK = 1 << 20

# What ordinary words look like in each script. Text in the wrong code page rarely fits.
_SCRIPTS = (
    ("cp1251", re.compile(r"[А-ЯЁЄІЇ]?[а-яёєії]+|[А-ЯЁЄІЇ]+")),
    ("cp932", re.compile(r"[\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e]+")),
    ("cp949", re.compile(r"[\uac00-\ud7a3]+")),
    ("gbk", re.compile(r"[\u3000-\u303f\u4e00-\u9fff\uff01-\uff5e]+")),
)
_FOREIGN_WORD = re.compile(r"[^\x00-\x7f°±µ²³№«»–—‘’“”…℃\xa0]+")
_STRAY_BYTES = "probe_drift_windows_1252"


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_STRAY_BYTES, _as_windows_1252)


def find_encoding(data: bytes, given: str | None, notices: list[Notice]) -> str:
    """Return the codec for a file: its byte-order mark, else the one given, else the best fit."""
    if data.startswith(_ARCHIVES):
        raise TableError("workbook")
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    known = marked or given or _unmarked_utf_16(data)
    encoding = known or "utf-8"
    head = data[:_HEAD].decode(encoding, "replace")
    if data.startswith(b"%PDF") or (marked != "utf-8-sig" and len(_CONTROL.findall(head)) > len(head) / 50):
        raise TableError("not_text")
    if _decodes(data, encoding):
        return encoding
    if known and known != "utf-8-sig":
        raise TableError("bad_encoding", encoding=known)
    encoding = known or _code_page(data)
    notices.append(notice("stray_bytes" if encoding.startswith("utf") else "code_page", "encoding", encoding=encoding))
    return encoding


def lines(data: bytes, encoding: str) -> Iterator[str]:
    """Return the file's lines, with their ends, without holding a second copy of it."""
    return io.TextIOWrapper(io.BytesIO(data), encoding, _STRAY_BYTES, newline="")


def _unmarked_utf_16(data: bytes) -> str | None:
    head = data[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decodes(data: bytes, encoding: str) -> bool:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for start in range(0, len(data), _BLOCK):
            decoder.decode(data[start : start + _BLOCK], final=start + _BLOCK >= len(data))
    except UnicodeError:
        return False
    return True


def _code_page(data: bytes) -> str:
    sample = b"\n".join(line for line in data[:_BLOCK].splitlines() if not line.isascii())[:_HEAD]
    as_utf_8 = sample.decode("utf-8", "replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", as_utf_8)) > as_utf_8.count("\ufffd"):
        return "utf-8"
    # Western words have an accent here and there. Other scripts are whole runs of high bytes.
    if not re.search(rb"[\x80-\xff]{4}|(?:[\x81-\x9f].){3}", sample):
        return "cp1252"

    def fit(script: tuple[str, re.Pattern[str]]) -> float:
        words = _FOREIGN_WORD.findall(sample.decode(script[0], "replace"))
        return sum(bool(script[1].fullmatch(word)) for word in words) / max(len(words), 1)

    best = max(_SCRIPTS, key=fit)
    return best[0] if fit(best) > 0.5 else "cp1252"
