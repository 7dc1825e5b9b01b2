"""From the bytes of a text file to its text."""

import codecs
import re

from olhdb.errors import OlhdbError

_MARKED = (  # UTF-32's mark begins with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Western text has its accents one or two at a time, and no use for these signs.
_NOT_WESTERN = re.compile("[^\x00-\x7f]{4}|[\xc0-\xff]{3}|[\ufffd\u0192\u2020\u2021\u02c6\u201a]")
_OTHER_CODE_PAGES = ("cp1250", "cp1251", "cp1253", "gbk", "cp932", "cp949")
_CONTROL_CODES = [chr(code) for code in (*range(0x01, 0x09), *range(0x0E, 0x1A))]


def decode(content: bytes, source: str, encoding: str | None) -> tuple[str, list[str]]:
    """Decode a text file, and return its text with a note if the encoding had to be assumed.

    A byte-order mark comes first, then the `encoding` that the user gave, then UTF-16 or UTF-8.
    Anything else is taken for Windows-1252 if it looks Western, and is refused if not.
    """
    marked = next((name for mark, name in _MARKED if content.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(content)
    notes = []
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeError as error:
        if encoding:
            raise OlhdbError(
                f"{source} is not valid {encoding} ({error}); save it again, or correct --encoding"
            ) from None
        text = content.decode("cp1252", "replace")
        if not _is_binary(text):
            _require_western(content, text, source)
        notes = ["not UTF-8, so read as Windows-1252; if the names look wrong, give --encoding"]
    except LookupError:
        raise OlhdbError(f"unknown encoding {encoding!r}; try cp1252 or utf-16") from None
    if _is_binary(text):
        raise OlhdbError(f"{source} is not text, and not an xlsx, xls or ods workbook")
    return text.removesuffix("\x1a"), notes


def _is_binary(text: str) -> bool:
    return any(code in text for code in _CONTROL_CODES)  # far quicker than one regular expression


def _unmarked_utf16(content: bytes) -> str | None:
    """Recognise UTF-16 without a byte-order mark, by the zero in every second byte."""
    start = content[:1000]
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) / 4 > start.count(0) - high_bytes.count(0):
            return name
    return None


def _require_western(content: bytes, western: str, source: str) -> None:
    """Refuse text that Windows-1252 would garble, and show how other code pages read it."""
    odd = _NOT_WESTERN.search(western)
    # Accents in UTF-8 beside others in a code page: an edit in a second program.
    mixed = re.search(rb"[\xc2\xc3][\x80-\xbf]", content)
    if not odd and not mixed:
        return
    if odd:
        position = odd.start()
    else:
        escaped = content.decode("utf-8", "surrogateescape")
        position = len(re.split("[\udc80-\udcff]", escaped, maxsplit=1)[0].encode())
    number = len(content[: position + 1].splitlines())
    if not odd:
        raise OlhdbError(
            f"{source}, line {number}: the file mixes UTF-8 with another encoding; "
            "type that line's accents again and save it as UTF-8, or give --encoding"
        )
    line = content.splitlines()[number - 1]
    readings = []
    for name in _OTHER_CODE_PAGES:
        if "\ufffd" not in (reading := line.decode(name, "replace")):
            readings.append(f"\n  --encoding {name} reads {reading[:40]!r}")
    raise OlhdbError(
        f"{source}, line {number}: the text is not UTF-8 or Windows-1252; save it as UTF-8, "
        f"or name its code page with --encoding{''.join(readings)}"
    )
