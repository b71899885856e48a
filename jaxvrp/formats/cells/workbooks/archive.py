"""The zipped XML that .xlsx and .ods files are made of."""

import io
import zipfile
from collections.abc import Callable, Iterator
from xml.parsers import expat

from jaxvrp.errors import InputError

MAX_UNPACKED_BYTES = 128 * 2**20
MAX_ELEMENTS = 8_000_000
"""More than real cells fit in that many bytes. Bare tags would, and take minutes to read."""
_MAX_DEPTH = 100
_CHUNK_BYTES = 2**20

Attributes = dict[str, str]


class Archive:
    def __init__(self, content: bytes, source: str) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        self._source = source
        self._bytes = self._elements = 0
        self.names = {name.lower().replace("\\", "/"): name for name in self._zip.namelist()}
        self._check_size(sum(entry.file_size for entry in self._zip.infolist()))

    def walk(
        self,
        name: str,
        start: Callable[[str, Attributes], None],
        end: Callable[[str, str], None] = lambda tag, text: None,
    ) -> None:
        """Tags come without their prefixes, and `end` gets the text since the last tag."""
        pieces: list[str] = []
        depth = 0

        def opened(tag: str, attributes: Attributes) -> None:
            nonlocal depth
            if (depth := depth + 1) > _MAX_DEPTH:
                raise ValueError("its XML is nested too deeply")
            if pieces:
                end("", "".join(pieces))
                pieces.clear()
            start(tag.rpartition(":")[2], attributes)

        def closed(tag: str) -> None:
            nonlocal depth
            depth -= 1
            end(tag.rpartition(":")[2], "".join(pieces))
            pieces.clear()

        self._count(name)
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = opened, closed
        parser.CharacterDataHandler = pieces.append
        parser.EntityDeclHandler = _refuse_entities
        for chunk in self._chunks(name):
            parser.Parse(chunk, False)
        parser.Parse(b"", True)

    def _chunks(self, name: str) -> Iterator[bytes]:
        with self._zip.open(self.names[name.lower()]) as part:
            yield from iter(lambda: part.read(_CHUNK_BYTES), b"")

    def _count(self, name: str) -> None:
        """Counting is far quicker than parsing. A part that is named twice counts twice."""
        tagless = 0
        for chunk in self._chunks(name):
            self._bytes += len(chunk)
            self._elements += chunk.count(b"<") - chunk.count(b"</")
            self._check_size(self._bytes)
            tagless = 0 if b"<" in chunk else tagless + 1
            if tagless > 1:
                raise ValueError("it holds a value of more than a megabyte")
            if self._elements > MAX_ELEMENTS:
                raise InputError(
                    f"{self._source} is past the limit of {MAX_ELEMENTS:,} XML elements"
                )

    def _check_size(self, unpacked: int) -> None:
        if unpacked > MAX_UNPACKED_BYTES:
            size, limit = unpacked // 2**20, MAX_UNPACKED_BYTES // 2**20
            raise InputError(f"{self._source} unpacks to {size:,} MiB; the limit is {limit}")


def _refuse_entities(*declaration: object) -> None:
    raise ValueError("its XML declares entities")
