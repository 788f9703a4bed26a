"""Decode text files, however they were saved.

In goes a path, or a file's bytes. Out comes text with plain newlines. A file over the size limit is
refused.
"""

import codecs
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from hylib.errors import DataWarning, InputError

#: One read takes in at most this much. Zips, workbooks and Parquet files are counted unpacked.
MAX_BYTES = 500_000_000

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # It begins as the UTF-16 mark does, so it comes first.
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NON_LATIN_PAGES = [
    "cp1251",  # Cyrillic
    "cp1253",  # Greek
    "cp1255",  # Hebrew
    "cp1256",  # Arabic
    "cp874",  # Thai
    "cp932",  # Japanese
    "gbk",  # Simplified Chinese
    "cp949",  # Korean
    "cp950",  # Traditional Chinese
]

# A control character that text does not hold, such as the 0x03 near the start of a zip.
_CONTROL_CHARACTER = re.compile(r"[\x01-\x08]")
# A word from its first character outside ASCII, as "öße" is in "Größe".
_NON_ASCII_ENDING = re.compile(r"[^\x00-\x7f]\w{0,20}")
# Four bytes in a row outside ASCII, as "Цена" is in cp1251.
_NON_ASCII_RUN = re.compile(rb"[\x80-\xff]{4}")
# A byte for which cp1252 has no character, such as 0x81.
_NOT_IN_CP1252 = re.compile(rb"[\x81\x8d\x8f\x90\x9d]")


def read_text(path: str | Path) -> str:
    """Read the text of a file, with newlines as ``\\n`` and no byte-order mark.

    UTF-8, UTF-16 and UTF-32 are recognised. Anything else is taken for a Windows code page, with
    a `DataWarning` that shows a word so read.
    """
    text, guess = decode(read_bytes(path), str(path))
    if guess:
        message = f"{path}: {guess} If that is wrong, save it as UTF-8."
        warnings.warn(DataWarning(message, code="encoding-assumed"), stacklevel=2)
    return text


def read_bytes(path: str | Path) -> bytes:
    """Read the content of a file, and refuse one that is over the size limit."""
    try:
        check_size(Path(path).stat().st_size, str(path))
        with Path(path).open("rb") as file:
            return b"".join(blocks(file, str(path)))  # A pipe has no size until it is read.
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error


def blocks(file: IO[bytes], name: str) -> Iterator[bytes]:
    """Yield a file a megabyte at a time, for as long as it is within the size limit."""
    size = 0
    while block := file.read(2**20):
        size += len(block)
        check_size(size, name)
        yield block


def check_size(size: int, name: str) -> None:
    """Refuse more than `MAX_BYTES`."""
    if size > MAX_BYTES:
        raise InputError(
            f"{name} holds {size / 1e6:,.0f} MB (counted unpacked), and the limit is "
            f"{MAX_BYTES / 1e6:,.0f} MB; save only the columns and years that you need"
        )


def decode(content: bytes, name: str, encoding: str | None = None) -> tuple[str, str]:
    """Return the text, and a sentence on its code page if that had to be guessed."""
    known_encoding = encoding or _unicode_encoding(content)
    encoding = known_encoding or _guess_code_page(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{name}, line {line}: this is not {encoding}; save it as UTF-8") from None
    if "\0" in text and _CONTROL_CHARACTER.search(text):
        raise InputError(f"{name} is not a text file")

    # Remove padding, a byte-order mark, and the end-of-file mark of MS-DOS.
    text = text.replace("\0", "").lstrip("\ufeff").rstrip("\x1a")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    example = None if known_encoding else _first_non_ascii_word(text)
    if not example:
        return text, ""
    return text, f"The text is not UTF-8, and was read as {encoding}, giving {example!r}."


def _first_non_ascii_word(text: str) -> str | None:
    """Find a word by which the user can see whether the code page is right."""
    ending = _NON_ASCII_ENDING.search(text)
    if not ending:
        return None
    text_before = text[max(ending.start() - 20, 0) : ending.start()]
    beginning = re.split(r"\W", text_before)[-1]  # Split between words, to get "Gr" of "Größe".
    return beginning + ending[0]


def _unicode_encoding(content: bytes) -> str | None:
    """Tell which of UTF-8, UTF-16 and UTF-32 the content is in, if any."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding

    # Without a mark, UTF-16 shows by a zero in every other byte.
    head = content[:2000]
    even_zeros = head[::2].count(0)
    odd_zeros = head[1::2].count(0)
    if max(even_zeros, odd_zeros) > len(head) / 4:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"

    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _guess_code_page(content: bytes) -> str:
    """Guess Western European, unless whole words are outside ASCII, as in Cyrillic or Chinese."""
    lines = [line for line in content[:200_000].splitlines() if not line.isascii()]
    sample = b"\n".join(lines)
    if _NON_ASCII_RUN.search(sample):
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=_NON_LATIN_PAGES).best()
        if best:
            return best.encoding
    return "latin-1" if _NOT_IN_CP1252.search(content) else "cp1252"
