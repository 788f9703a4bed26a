"""Decode text files, however they were saved."""

import codecs
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from hylib.errors import DataWarning, InputError

#: The most that one read takes in, with zips, workbooks and Parquet files counted unpacked.
MAX_BYTES = 500_000_000

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # It begins as the UTF-16 mark does, so it comes first.
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_text(path: str | Path) -> str:
    """The text of a file, with newlines as ``\\n`` and no byte-order mark.

    UTF-8, UTF-16 and UTF-32 are recognised. Anything else is taken for a Windows code page, with
    a `DataWarning` that shows a word so read.
    """
    text, guess = decode(read_bytes(path), str(path))
    if guess:
        message = f"{path}: {guess} If that is wrong, save it as UTF-8."
        warnings.warn(DataWarning(message, code="encoding-assumed"), stacklevel=2)
    return text


def read_bytes(path: str | Path) -> bytes:
    """The content of a file that is within the size limit."""
    try:
        check_size(Path(path).stat().st_size, str(path))
        with Path(path).open("rb") as file:
            return b"".join(blocks(file, str(path)))  # A pipe has no size until it is read.
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error


def blocks(file: IO[bytes], name: str) -> Iterator[bytes]:
    """A file, a megabyte at a time, for as long as it is within the size limit."""
    size = 0
    while block := file.read(2**20):
        check_size(size := size + len(block), name)
        yield block


def check_size(size: int, name: str) -> None:
    """Refuse more than `MAX_BYTES`."""
    if size > MAX_BYTES:
        raise InputError(
            f"{name} holds {size / 1e6:,.0f} MB (counted unpacked), and the limit is "
            f"{MAX_BYTES / 1e6:,.0f} MB; save only the columns and years that you need"
        )


def decode(content: bytes, name: str, encoding: str | None = None) -> tuple[str, str]:
    """The text, and a sentence on the code page if that had to be guessed."""
    known = encoding or _unicode_form(content)
    used = known or _code_page(content)
    try:
        text = content.decode(used)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{name}, line {line}: this is not {used}; save it as UTF-8") from None
    if "\0" in text and re.search(r"[\x01-\x08]", text):
        raise InputError(f"{name} is not a text file")
    text = text.replace("\0", "").lstrip("\ufeff").rstrip("\x1a")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    word = None if known else re.search(r"[^\x00-\x7f]\w{0,20}", text)
    if not word:
        return text, ""
    before = re.split(r"\W", text[max(word.start() - 20, 0) : word.start()])[-1]
    return text, f"The text is not UTF-8, and was read as {used}, giving {before + word[0]!r}."


def _unicode_form(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4:  # Without a mark, UTF-16 shows by its zero bytes.
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _code_page(content: bytes) -> str:
    """Western European, unless whole words are outside ASCII, as in Cyrillic or Chinese."""
    lines = [line for line in content[:200_000].splitlines() if not line.isascii()]
    sample = b"\n".join(lines)
    if re.search(rb"[\x80-\xff]{4}", sample):
        from charset_normalizer import from_bytes

        pages = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950"]
        if best := from_bytes(sample, cp_isolation=pages).best():
            return best.encoding
    return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", content) else "cp1252"
