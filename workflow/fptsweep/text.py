"""Decoding of users' text, and its safe use in messages, file names and spreadsheets."""

import codecs
import hashlib
import re
import unicodedata

from fptsweep.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decoded(data: bytes, fallback: str | None = None) -> str:
    """Decode UTF-8, UTF-16 or UTF-32, and end every line with \\n.

    `fallback` is the encoding to use if the data are not valid UTF-8.
    """
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    head = data[:200]
    if encoding == "utf-8-sig" and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if fallback is None or encoding != "utf-8-sig":
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"line {line}: this is not UTF-8 text. Save the file as UTF-8."
            ) from None
        text = data.decode(fallback, errors="replace")
    return re.sub(r"\r+\n?", "\n", text).lstrip("\ufeff").rstrip("\x1a")


def counted(count: int, noun: str) -> str:
    """Write a number with its noun, such as "1 row" or "2,000 rows"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def digest(text: str, length: int = 12) -> str:
    """Return the first hexadecimal digits of the text's SHA-256."""
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()[:length]


def file_name(name: str) -> str:
    """Make a folder name that reads like `name`, is safe on any system, and is unique to it."""
    if re.fullmatch(r"[a-z0-9][a-z0-9_]{0,39}", name):
        return name
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFC", name))
    return "-".join(["-".join(words)[:40] or "sweep", digest(name, 8)])


def spreadsheet_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return "'" + text if text.lstrip()[:1] in tuple("=+-@") or text[:1] in ("\t", "\r") else text
