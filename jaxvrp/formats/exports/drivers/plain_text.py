"""Users' text for files that are XML inside."""

import re

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def legible(text: str) -> str:
    """XML has no way to write these characters, not even escaped."""
    return _NOT_XML.sub("\ufffd", text)
