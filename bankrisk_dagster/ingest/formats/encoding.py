"""Text in any encoding to UTF-8."""

import codecs
import re

from bankrisk_dagster.ingest.formats.origin import Origin

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_ASCII = bytes(range(128))
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_DOS_END_OF_FILE = b"\x1a"


def as_utf8(data: bytes, origin: Origin) -> tuple[bytes, bool]:
    """Convert `data` to UTF-8 with line feeds. Also return whether the code page in the settings was needed."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    if not encoding and data[:64].count(0) > len(data[:64]) // 3:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    guessed = False
    if encoding:
        try:
            data = data.decode(encoding).encode()
        except UnicodeDecodeError:
            raise origin.error(f"is cut short or not text: it starts like {encoding.upper()} but is not") from None
    elif not data.isascii():
        try:
            data.decode()
        except UnicodeDecodeError:
            data, guessed = _from_code_page(data.removeprefix(codecs.BOM_UTF8), origin.settings.code_page), True
    data = data.removeprefix(codecs.BOM_UTF8).removesuffix(_DOS_END_OF_FILE)
    return (data if data.find(b"\n", 0, -1) >= 0 else data.replace(b"\r", b"\n")), guessed


def _from_code_page(data: bytes, code_page: str) -> bytes:
    """A file that is UTF-8 but for a few bytes pasted into it keeps its UTF-8."""
    beyond_ascii = len(data.translate(None, _ASCII))
    stray = len(data) - len(data.decode(errors="ignore").encode())
    if stray * 3 > beyond_ascii:
        text = data.decode(code_page, errors="replace")
    else:
        text = _STRAY_BYTE.sub(
            lambda byte: byte[0].encode(errors="surrogateescape").decode(code_page, errors="replace"),
            data.decode(errors="surrogateescape"),
        )
    return text.encode(errors="replace")
