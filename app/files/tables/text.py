"""Bytes to text. Detectors misread short files, so the order of tries is fixed."""

import codecs
import re

from app.errors import quote
from app.files.cells.problems import ambiguous, invalid

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = re.compile(
    r"utf-(8|16|32).*|cp\d+|iso8859-\d+|mac-\w+|gb\w+|big5|euc_\w+|shift_jis|koi8-.|ascii"
)
_BINARY = re.compile(r"[\x01-\x08\x0e-\x19]")
_INVISIBLE = re.compile("[\x00\x1a\ufeff\u200b]")
# `surrogateescape` leaves each byte that is not UTF-8 as one of these.
_UNDECODED = "[\udc80-\udcff]"
# Western text has one or two accents in a row, and next to none of cp1252's 0x81 to 0x90.
_NOT_WESTERN = re.compile(
    f"{_UNDECODED}(?:[^\x00-\x7f]{{0,2}}{_UNDECODED}){{2}}|[\udc81\udc8d\udc8f\udc90\udc9d]|\udc83.\udc83"
)
_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}


def decode_text(data: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, and the name of the encoding it was read in."""
    encoding = _checked(encoding) if encoding else _wide_encoding(data)
    if encoding is None:
        text, encoding = _narrow_text(data)
    else:
        try:
            text = data.decode(encoding)
        except UnicodeError as error:
            raise invalid(
                f"the file is not valid {encoding} at byte {getattr(error, 'start', 0)}: it is "
                "cut short, or needs another `encoding`"
            ) from None
    return _INVISIBLE.sub("", text), encoding


def _checked(encoding: str) -> str:
    try:
        name = codecs.lookup(encoding).name
    except (LookupError, ValueError):
        name = ""
    if not _CODE_PAGES.fullmatch(name):
        raise invalid(f"encoding: {quote(encoding)} is not a code page such as utf-8 or cp1251")
    return name


def _wide_encoding(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 16:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _narrow_text(data: bytes) -> tuple[str, str]:
    text = data.decode("utf-8", "surrogateescape")
    if len(_BINARY.findall(text, 0, 4096)) > 8 or text.startswith("%PDF"):
        raise invalid("the file is neither text nor an xlsx, xls or ods workbook")
    if not re.search(_UNDECODED, text):
        return text, "utf-8"
    # A UTF-8 file with a few cp1252 bytes pasted in keeps both.
    mixed = re.search("[\x80-\u07ff]", text) and not re.search("[\u0180-\u02ff\u0500-\u07ff]", text)
    if not mixed:
        text = data.removeprefix(codecs.BOM_UTF8).decode("ascii", "surrogateescape")
    if foreign := _NOT_WESTERN.search(text):
        line = len(text[: foreign.end()].splitlines())
        raise ambiguous(
            f"line {line} is neither UTF-8 nor Western (cp1252) text: save the file as UTF-8, or "
            "name its code page, as in encoding=cp1251",
            "encoding",
            ("cp1250", "cp1251", "cp1253", "gb18030", "big5", "shift_jis", "euc_kr"),
        )
    return text.translate(_WESTERN), "utf-8 with cp1252" if mixed else "cp1252"
