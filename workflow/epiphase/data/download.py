"""Bring pinned files into a folder, from a mirror or from the network."""

import io
import re
import threading
import time
from collections.abc import Sequence
from concurrent.futures import Future
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import requests
from urllib3 import HTTPResponse
from urllib3.exceptions import HTTPError as TransferError
from urllib3.exceptions import InvalidHeader, ReadTimeoutError
from urllib3.util import Retry

from epiphase.base.checksums import checksum_of, verify
from epiphase.base.errors import InputError
from epiphase.data.formats.archives import GZIP
from epiphase.settings.sources import Download, Source

PAUSE_SECONDS, LONGEST_PAUSE_SECONDS = 0.3, 120
# A whole download may take this many timeouts, so that a server cannot keep it trickling for ever.
TIMEOUTS_FOR_A_FILE = 60
MOST_BYTES = 200_000_000
MOST_ENCODINGS = 5


class UnavailableError(Exception):
    """Raised when a file cannot be fetched. Unlike a wrong checksum, this does not stop the run."""


def fetch(
    source: Source, folder: Path, mirrors: Sequence[Path], offline: bool, settings: Download
) -> Path:
    """Return the path of the source's file in `folder`, copying or downloading it if necessary."""
    target = folder / source.file
    for path in (target, *(mirror / name for mirror in mirrors for name in source.mirrored_as)):
        if path.is_file():
            content = verify(path.read_bytes(), source.sha256, path)
            if path == target:
                return target
            break
    else:
        if offline:
            raise UnavailableError("it is in no mirror, and the run is offline")
        content = verify(_download(source, settings), source.sha256, source.url)
    folder.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{target.name}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(target)
    except OSError as error:
        raise InputError(f"{target}: cannot be written ({error.strerror}).") from None
    finally:
        partial.unlink(missing_ok=True)
    return target


def _download(source: Source, settings: Download) -> bytes:
    pause = 0.0
    for attempt in range(1, settings.attempts + 1):
        time.sleep(pause)
        pause = PAUSE_SECONDS * attempt
        try:
            return _request_in_time(source, settings)
        except requests.HTTPError as error:
            response = error.response
            cause = f"the server answered {response.status_code}"
            if response.status_code < 500 and response.status_code not in (408, 429):
                break
            pause = max(pause, _requested_pause(response))
            if pause > LONGEST_PAUSE_SECONDS:
                cause += f" and asks for a pause of {pause:,.0f} seconds"
                break
        except requests.exceptions.SSLError as error:
            reason = re.search(r"\[SSL[^\]]*\] ([^(]*)", str(error))
            cause = (
                f"TLS failed ({reason[1].strip() if reason else 'no secure connection'}). Behind a "
                "proxy with a certificate of its own, set REQUESTS_CA_BUNDLE"
            )
            if "CERTIFICATE" in str(error):
                break
        except (requests.Timeout, ReadTimeoutError, TimeoutError):
            cause = (
                "the server did not answer in time. On a slow line, raise download.timeout_seconds"
            )
        except (requests.RequestException, TransferError):
            cause = "the connection failed"
    raise UnavailableError(f"it is in no mirror, and {cause}")


def _request_in_time(source: Source, settings: Download) -> bytes:
    """Make one attempt, and raise TimeoutError at its deadline wherever the request then is.

    A socket's timeout starts again with every byte, and a request that is reading headers cannot
    be interrupted. So it runs in a thread, which does not keep the process alive.
    """
    seconds = min(TIMEOUTS_FOR_A_FILE * settings.timeout_seconds, threading.TIMEOUT_MAX)
    deadline, outcome = time.monotonic() + seconds, Future[bytes]()

    def attempt() -> None:
        try:
            outcome.set_result(_request(source, settings, deadline))
        except Exception as error:  # The waiting thread raises it again.
            outcome.set_exception(error)

    threading.Thread(target=attempt, daemon=True).start()
    return outcome.result(seconds)


def _request(source: Source, settings: Download, deadline: float) -> bytes:
    hooks = {"response": _drop_body_of_redirect}
    with requests.get(
        source.url, timeout=settings.timeout_seconds, stream=True, hooks=hooks
    ) as response:
        response.raise_for_status()
        content = _read(response.raw, source.url, deadline, decode=False)
    # Some servers name the compression of a stored .gz file as the encoding, and others compress
    # a file in transit. The headers are the same, so the checksum tells which bytes are the file.
    encodings = re.findall(r"[\w-]+", response.headers.get("Content-Encoding", ""))
    likeliest = content
    for encoding in reversed(encodings[-MOST_ENCODINGS:]):
        if checksum_of(content) == source.sha256:
            break
        headers = {"Content-Encoding": encoding}
        packed = HTTPResponse(io.BytesIO(content), headers, preload_content=False)
        content = _read(packed, source.url, deadline, decode=True)
        if content.startswith(GZIP) or not urlsplit(source.url).path.lower().endswith(".gz"):
            likeliest = content
    # If none has the checksum, the message should give that of the file as it is published.
    return content if checksum_of(content) == source.sha256 else likeliest


def _drop_body_of_redirect(response: requests.Response, **_: Any) -> None:
    """Close a redirect unread, since `requests` would unpack its whole body, whatever its size."""
    if response.is_redirect:
        response.close()


def _read(stream: HTTPResponse, url: str, deadline: float, decode: bool) -> bytes:
    content = bytearray()
    while chunk := stream.read1(1 << 16, decode_content=decode):
        content += chunk
        if len(content) > MOST_BYTES:
            raise InputError(f"{url}: larger than the limit of {MOST_BYTES:,} bytes.")
        if time.monotonic() > deadline:
            raise TimeoutError
    return bytes(content)


def _requested_pause(response: requests.Response) -> float:
    """Return the seconds that the header Retry-After asks for, or 0 if absent or invalid."""
    try:
        return Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    except InvalidHeader:
        return 0
