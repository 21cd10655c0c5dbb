"""Define the ledger of outside data, and the settings for downloading it."""

import re
from pathlib import PurePosixPath
from urllib.parse import urlsplit

from pydantic import Field, PositiveFloat

from epiphase.base.documents import Document

CHECKSUM = r"^[0-9a-f]{64}$"


class Source(Document):
    title: str
    url: str = Field(pattern=r"^https?://.+/[\w-][\w.-]*$")
    sha256: str = Field(pattern=CHECKSUM)
    licence: str
    credit: str

    @property
    def file(self) -> str:
        return PurePosixPath(urlsplit(self.url).path).name

    @property
    def mirrored_as(self) -> list[str]:
        return [self.file]


class OwnSource(Source):
    """A user's file at an address. Its name includes its checksum, since agencies reuse names."""

    title: str = "The study's own file"
    url: str
    licence: str = "–"
    credit: str = "–"

    @property
    def file(self) -> str:
        return f"{self.sha256[:8]}-{self._published_name}"

    @property
    def mirrored_as(self) -> list[str]:
        return [self.file, self._published_name]

    @property
    def _published_name(self) -> str:
        last = re.split("[?#]", self.url)[0].rstrip("/").rpartition("/")[2]
        return re.sub(r"[^\w.-]", "_", last, flags=re.ASCII)[-80:].lstrip(".") or "data"


class Ledger(Document):
    sources: dict[str, Source]


class Download(Document):
    """How patiently a file is downloaded.

    Attributes:
        attempts: How often a download is tried.
        timeout_seconds: The silence after which an attempt fails. A whole file may take 60 times as
            long.
    """

    attempts: int = Field(ge=1, le=10)
    timeout_seconds: PositiveFloat
