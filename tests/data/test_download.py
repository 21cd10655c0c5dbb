import hashlib
import time
from contextlib import suppress
from email.utils import formatdate

import pytest

from epiphase.base.errors import InputError
from epiphase.data.download import UnavailableError, fetch
from epiphase.settings.sources import Download, Source

CONTENT = b"day,cases\n1,2\n"


def answer(status=200, body=CONTENT, length=None, pause=None):
    def play(handler):
        handler.send_response(status)
        handler.send_header("Content-Length", str(length or len(body)))
        if pause:
            handler.send_header("Retry-After", pause)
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
    checksum = hashlib.sha256(CONTENT).hexdigest()
    source = Source(title="", url=f"{server.url}/a.csv", sha256=checksum, licence="", credit="")
    (tmp_path / "mirror").mkdir()

    def run(offline=False, timeout=5, scheme="http"):
        settings = Download(attempts=3, timeout_seconds=timeout)
        return fetch(
            source.model_copy(update={"url": source.url.replace("http", scheme)}),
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
