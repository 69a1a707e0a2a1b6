"""Bytes to text, whatever the program that saved them."""

import codecs
import io
import re
from collections.abc import Iterator
from typing import IO

import numpy as np

from overica_core.errors import InputError
from overica_core.io.files import File
from overica_core.io.options import TABLE_FORMATS

BLOCK_BYTES = 2**21
LINE_END = re.compile(r"\r*\n|[\r\x85\u2028]")
# Digits are the same in every code page, so only a column's name can come out wrong.
ASSUMED = "Not UTF-8, so read as Windows-1252. If names look wrong, set the encoding."
STRAY_BYTES = "Some bytes are not UTF-8, and were replaced. If names look wrong, set the encoding."
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def decode(content: bytes, name: str, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text with \\n line ends, and a note if its code page had to be assumed."""
    notes: list[str] = []
    return "".join(text_blocks(io.BytesIO(content), name, encoding, notes)), notes


def text_blocks(
    stream: IO[bytes], name: str, encoding: str | None, notes: list[str]
) -> Iterator[str]:
    """The text a block at a time, with \\n line ends."""
    held = ""
    for block in _decoded(stream, name, encoding, notes):
        # A line end may continue in the next block, and padding is allowed at the very end.
        text = held + block.replace("\ufeff", "")
        end = len(text.rstrip("\r\x1a\0"))
        held = text[end : end + BLOCK_BYTES]
        text = text[:end]
        if "\r" in text:
            text = text.replace("\r\n", "\n")
        if any(end in text for end in "\r\x85\u2028"):
            text = LINE_END.sub("\n", text)
        if stray := _control_character(text):
            raise InputError(
                f"{name} is not a text table, as it holds the control byte {stray!r}. It is in a "
                f"format that is not read here, or is damaged. Use {TABLE_FORMATS}."
            )
        yield text
    yield "\n" if "\r" in held else ""


def whole_text(file: File, encoding: str | None, exactly: bool) -> tuple[str, str]:
    """The text with its own line ends, and its encoding. `exactly`, it encodes to the file."""
    head = file.read(2048)
    form = encoding or _unicode_form(head) or "utf-8"
    if not exactly:
        with file.open() as stream:
            return "".join(_decoded(stream, file.name, encoding, [])), form
    if codecs.lookup(form).name in ("utf-16", "utf-32"):  # so that its byte order is kept
        form = codecs.lookup(form).name + ("-be" if head[0] in (0, 0xFE) else "-le")
    return file.read().decode(form, "surrogateescape"), form


def _control_character(text: str) -> str:
    """The first that no text has: those before the tab, and between return and escape."""
    codes = np.frombuffer(text.encode(errors="replace"), np.uint8)
    if codes.min(initial=255) >= 0x09 and (codes - np.uint8(0x0E)).min(initial=255) >= 0x1B - 0x0E:
        return ""
    return str(re.findall(r"[\0-\x08\x0e-\x1a]", text)[0])


def _decoded(stream: IO[bytes], name: str, encoding: str | None, notes: list[str]) -> Iterator[str]:
    known = encoding or _unicode_form(stream.read(2048))
    stream.seek(0)
    try:
        b"\0\0\0\0".decode(known or "utf-8", "ignore")  # which refuses codecs that are not for text
        decoder = codecs.getincrementaldecoder(known or "utf-8")()
    except LookupError as error:
        raise InputError(f"{encoding!r} is not an encoding. Try cp1252 or utf-8.") from error
    while True:
        block, pending = stream.read(BLOCK_BYTES), decoder.getstate()[0]
        try:
            yield decoder.decode(block, final=not block)
        except UnicodeError as error:
            if known:
                at = stream.tell() - len(pending + block) + getattr(error, "start", 0)
                raise InputError(f"{name} is not valid {known} at byte {at}.") from error
            # A code page's letters hardly ever happen to be valid UTF-8.
            is_legacy = block.decode(errors="ignore").isascii()
            decoder = codecs.getincrementaldecoder("cp1252" if is_legacy else "utf-8")("replace")
            notes.append(ASSUMED if is_legacy else STRAY_BYTES)
            yield decoder.decode(pending + block)
        if not block:
            return


def _unicode_form(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows itself by a zero in every other byte.
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 8 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
