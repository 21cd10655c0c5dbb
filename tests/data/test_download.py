import gzip
import hashlib
import threading
import time
import zlib
from contextlib import suppress
from email.utils import formatdate

import pytest

from epiphase.base.errors import InputError
from epiphase.data.download import UnavailableError, fetch
from epiphase.settings.sources import Download, Source

CONTENT = b"day,cases\n1,2\n"
PACKED = gzip.compress(CONTENT, mtime=0)


def answer(status=200, body=CONTENT, length=None, pause=None, encoding=None):
    def play(handler):
        handler.send_response(status)
        handler.send_header("Content-Length", str(length or len(body)))
        if pause:
            handler.send_header("Retry-After", pause)
        if encoding:
            handler.send_header("Content-Encoding", encoding)
        handler.end_headers()
        handler.wfile.write(body)

    return play


def trickle(handler):
    answer(body=b"", length=10_000)(handler)
    with suppress(OSError):
        for _ in range(1000):
            handler.wfile.write(b"x")
            time.sleep(0.004)


@pytest.fixture
def get(server, tmp_path):
    (tmp_path / "mirror").mkdir()

    def run(offline=False, timeout=5, scheme="http", name="a.csv", pinned=CONTENT):
        url, checksum = f"{server.url}/{name}".replace("http", scheme), hashlib.sha256(pinned)
        settings = Download(attempts=3, timeout_seconds=timeout)
        return fetch(
            Source(title="", url=url, sha256=checksum.hexdigest(), licence="", credit=""),
            tmp_path / "in",
            [tmp_path / "absent", tmp_path / "mirror"],
            offline,
            settings,
        )

    return run


def test_retries_after_an_error_and_a_cut_connection(server, get):
    server.script = [answer(503), answer(body=CONTENT[:3], length=99), answer()]
    assert get().read_bytes() == CONTENT
    assert [path.name for path in get().parent.iterdir()] == ["a.csv"]
    assert server.requests == 3


@pytest.mark.parametrize(
    ("script", "timeout", "cause"),
    [
        ([answer(404)], 5, "answered 404"),
        ([answer(body=b"d", length=99)] * 3, 5, "connection failed"),
        ([lambda _: time.sleep(1)] * 3, 0.2, "in time"),
        ([answer(429, pause="3600")], 5, "429 and asks for a pause of 3,600 seconds"),
        ([trickle] * 3, 0.02, "in time"),
    ],
)
def test_failure_leaves_no_file(server, get, tmp_path, script, timeout, cause):
    server.script = list(script)
    with pytest.raises(UnavailableError, match=cause):
        get(timeout=timeout)
    assert server.requests == len(script)
    assert not list(tmp_path.glob("in/*"))


def test_the_pause_that_a_server_asks_for_is_kept(server, get, monkeypatch):
    pauses = []
    monkeypatch.setattr("epiphase.data.download.time.sleep", pauses.append)
    later = formatdate(time.time() + 100, usegmt=True)
    server.script = [answer(429, pause="7"), answer(503, pause=later), answer()]
    assert get().read_bytes() == CONTENT
    assert pauses[:2] == [0, 7]
    assert 50 < pauses[2] <= 100


def test_a_fault_of_tls_is_called_so(get):
    with pytest.raises(UnavailableError, match="TLS failed"):
        get(scheme="https")


def test_a_mirror_or_the_offline_switch_spares_the_network(server, get, tmp_path):
    with pytest.raises(UnavailableError, match="offline"):
        get(offline=True)
    (tmp_path / "mirror/a.csv").write_bytes(CONTENT)
    assert get().read_bytes() == CONTENT
    assert server.requests == 0


def test_a_wrong_checksum_stops_the_run_wherever_the_file_is(server, get, tmp_path):
    server.script = [answer(body=b"other")]
    with pytest.raises(InputError, match=r"http.*a\.csv: wrong checksum"):
        get()
    assert not list(tmp_path.glob("in/*"))
    for folder in ("mirror", "in"):
        (tmp_path / folder).mkdir(exist_ok=True)
        (tmp_path / folder / "a.csv").write_bytes(b"other")
        with pytest.raises(InputError, match=f"{folder}/a.csv: wrong checksum"):
            get(offline=True)


@pytest.mark.parametrize(
    "opening",
    [
        b"HTTP/1.1 200 ",
        b"HTTP/1.1 200 OK\r\nServer: ",
        b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n1;",
    ],
    ids=["status", "header", "size of a chunk"],
)
def test_the_deadline_holds_for_a_line_that_never_ends(server, get, monkeypatch, opening):
    monkeypatch.setattr("epiphase.data.download.TIMEOUTS_FOR_A_FILE", 0.04)
    given_up, ended = threading.Event(), threading.Event()

    def drip(handler):
        handler.wfile.write(opening)
        for _ in range(1000):
            if given_up.wait(0.01):
                break
            handler.wfile.write(b"x")
        ended.set()

    server.script = [drip] * 3
    with pytest.raises(UnavailableError, match="in time"):
        get()
    assert not ended.is_set()
    given_up.set()


def test_the_body_of_a_redirect_is_not_read(server, get):
    followed, paths = threading.Event(), []

    def redirect(handler):
        handler.wfile.write(b"HTTP/1.1 302 Found\r\nLocation: /b\r\nContent-Length: 99\r\n\r\n")
        followed.wait(10)

    def serve(handler):
        paths.append(handler.path)
        answer()(handler)

    server.script = [redirect, serve]
    assert get(timeout=2).read_bytes() == CONTENT
    followed.set()
    assert paths == ["/b"]


@pytest.mark.parametrize(
    ("name", "body", "encoding", "pinned"),
    [
        ("a.csv.gz", PACKED, "gzip", PACKED),
        ("export", PACKED, "x-gzip", PACKED),
        ("a.csv.gz", PACKED, None, PACKED),
        ("a.csv.gz", gzip.compress(PACKED), "gzip", PACKED),
        ("a.csv.gz", zlib.compress(PACKED), "gzip, deflate", PACKED),
        # A browser saves this file unpacked, so a user may have pinned that.
        ("a.csv.gz", PACKED, "gzip", CONTENT),
        ("a.csv", PACKED, "GZIP", CONTENT),
        ("a.csv", zlib.compress(CONTENT), "deflate", CONTENT),
        ("a.csv", CONTENT, "utf-8", CONTENT),
    ],
    ids=range(9),
)
def test_the_pinned_file_is_kept_whatever_its_encoding(server, get, name, body, encoding, pinned):
    server.script = [answer(body=body, encoding=encoding)]
    assert get(name=name, pinned=pinned).read_bytes() == pinned


@pytest.mark.parametrize(
    ("name", "body", "published"),
    [
        ("a.csv", PACKED, CONTENT),
        ("a.csv.gz", PACKED, PACKED),
        ("a.csv.gz", gzip.compress(PACKED), PACKED),
    ],
    ids=["packed in transit", "stored packed", "both"],
)
def test_a_wrong_checksum_is_that_of_the_published_file(server, get, name, body, published):
    server.script = [answer(body=body, encoding="gzip")]
    with pytest.raises(InputError, match=f"SHA-256 is {hashlib.sha256(published).hexdigest()}"):
        get(name=name, pinned=b"an earlier version")


def test_the_limit_holds_once_the_encoding_is_undone(server, get, monkeypatch):
    monkeypatch.setattr("epiphase.data.download.MOST_BYTES", 1000)
    server.script = [answer(body=gzip.compress(bytes(2000)), encoding="gzip")]
    with pytest.raises(InputError, match="larger than the limit of 1,000 bytes"):
        get()
