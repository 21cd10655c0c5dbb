"""The keys, file names and random seeds that follow from a name alone."""

import hashlib
import re
import unicodedata
from functools import lru_cache

# The flag that a warning about the data gives an estimate.
ODD_DATA = "odd data"
SIMULATED_AREA = "Simulated outbreak (not real data)"
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u00ad"))


def tidy(text: str) -> str:
    """The text without stray spaces and invisible marks."""
    return " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split())


@lru_cache(maxsize=20_000)
def area_key(name: str) -> str:
    """Equal for names that differ only in letter case, spaces or the shape of an apostrophe."""
    return tidy(name).casefold().replace("’", "'")


def file_name(text: str) -> str:
    """A name that is safe in a path, a shell and an HTML id, and differs for different texts."""
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    words = re.sub(r"[^a-z0-9]+", "-", letters.lower()).strip("-")[:40]
    return f"{words or 'area'}-{hashlib.sha256(text.encode()).hexdigest()[:6]}"


def job_seed(seed: int, name: str) -> int:
    """A job's own seed, so that results depend neither on the cores nor on the order of jobs."""
    return int.from_bytes(hashlib.sha256(f"{seed}/{name}".encode()).digest()[:8], "big")
