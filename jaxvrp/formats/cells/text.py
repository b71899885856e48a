"""The one place where files are opened and their bytes become text."""

import codecs
import json
import re
from pathlib import Path
from typing import Any

from jaxvrp.errors import InputError

MAX_FILE_BYTES = 64 * 2**20
MAX_MATRIX_BYTES = 256 * 2**20
MAX_RESULT_BYTES = 2 * 2**30

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = (
    "cp1252 cp1250 cp1251 cp1253 cp1254 cp1255 cp1256 cp932 gb18030 cp949 big5 mac_roman cp850"
)
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\x1a]")
_SPACES = re.compile("[\xa0\u2007\u2009\u202f\x0b\x0c]")
_STRAY = re.compile("[\udc80-\udcff]")
_BINARY = re.compile("[\x00-\x08\x0e-\x19]")


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        size = path.stat().st_size
        with path.open("rb") as file:
            content = b"" if size > limit else file.read(limit + 1)  # A pipe has no size.
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', error)}") from None
    if max(size, len(content)) > limit:
        raise InputError(f"{path} is larger than the limit of {limit // 2**20} MiB")
    return content


def decode(content: bytes, source: str) -> str:
    """With plain line ends and spaces, and nothing invisible."""
    try:
        encoding = _encoding(content)
        text = content.decode(encoding, "surrogateescape" if encoding == "utf-8" else "strict")
    except UnicodeDecodeError as error:
        raise InputError(f"{source} is not valid {error.encoding} at byte {error.start}") from None
    text = _STRAY.sub(lambda byte: chr(ord(byte[0]) & 0xFF), text)
    text = _SPACES.sub(" ", _INVISIBLE.sub("", text)).rstrip("\x00")
    if text.count("\x00") * 100 < len(text):
        text = text.replace("\x00", " ")  # Databases pad a text with them now and then.
    if _BINARY.search(text):
        raise InputError(f"{source} is not a text file or a workbook; save it as CSV or .xlsx")
    if not text.strip():
        raise InputError(f"{source} is empty")
    return re.sub("\r+\n|\r", "\n", text)


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:400].rstrip(b"\x00")
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    # A few bytes pasted in from elsewhere do not make a UTF-8 file anything else.
    unusual = re.findall("[^\x00-\x7f]", content.decode("utf-8", "surrogateescape"))
    stray = sum(bool(_STRAY.match(character)) for character in unusual)
    return "utf-8" if 3 * stray <= len(unusual) else _code_page(content)


def _code_page(content: bytes) -> str:
    """Numbers read the same in all of them, so a wrong guess can only garble a name."""
    from charset_normalizer import from_bytes  # noqa: PLC0415 - slow, and seldom needed

    words = b" ".join(re.findall(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*", content[: 2**20]))
    # In Western text, accented letters stand one or two at a time among plain ones.
    unusual = (
        rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|[a-z][\x80-\x89\x8e\x9f\xa5\xb3\xb9\xbf][a-z]"
    )
    if not re.search(unusual, words):
        return "cp1252" if not re.search(rb"[\x81\x8d\x8f\x90\x9d]", content) else "latin-1"
    match = from_bytes(words, cp_isolation=_CODE_PAGES.split()).best()
    encoding = match.encoding if match else "latin-1"
    return encoding if "\ufffd" not in content.decode(encoding, "replace") else "latin-1"


def parse_json(text: str, source: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        place = f"{source}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON ({error.msg})") from None
    except (RecursionError, ValueError):
        raise InputError(f"{source} is not usable JSON") from None
