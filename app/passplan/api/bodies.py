"""A request's body once it has arrived. It is small enough to send to a helper process, which reads it."""

import gzip
import io
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

IN_MEMORY_BYTES = 512 * 1024


class Body(NamedTuple):
    place: bytes | Path
    is_zipped: bool
    size_bytes: int = 0  # This and the rest are of the unzipped body.
    digest: bytes = b""
    first_mark: bytes = b""  # Its first byte that is not white space.

    def read(self) -> bytes:
        return b"".join(self.pieces(self.size_bytes))

    def pieces(self, size_bytes: int = IN_MEMORY_BYTES) -> Iterator[bytes]:
        with self.place.open("rb") if isinstance(self.place, Path) else io.BytesIO(self.place) as sent:
            stream = gzip.GzipFile(fileobj=sent) if self.is_zipped else sent
            while piece := stream.read(size_bytes):
                yield piece
