"""Embed the tables that captions link to, as far as the page has room for them."""

import re
from collections.abc import Sequence

from markupsafe import Markup

from epiphase.base.tables import Results
from epiphase.report.packing import packed_within

# Many mail servers refuse a larger file.
MOST_PAGE_BYTES = 10_000_000
# A page that is over that limit even without its tables still gets this much of them.
BYTES_BEYOND_LIMIT = 2_000_000

# Escaping turns every '<' of users' text into '&lt;', so none can forge these.
_LINK, _LIST = re.compile(r'<attachment number="(\d+)">'), "<attachments>"


class Attachments:
    """Templates leave marks for the links and for the list of tables, and `resolve` fills them.

    Which tables fit is known only once the rest of the page is written.
    """

    def __init__(self, results: Results) -> None:
        self.results = results
        self._names: list[str] = []

    def links(self, names: str | Sequence[str]) -> Markup:
        marks = []
        for name in [names] if isinstance(names, str) else names:
            if not self.results.has(name):
                raise LookupError(f"a caption links to {name}.csv, which does not exist")
            if name not in self._names:
                self._names.append(name)
            marks.append(f'<attachment number="{self._names.index(name)}">')
        return Markup(", ".join(marks))

    def listing(self) -> Markup:
        return Markup(_LIST)

    def resolve(self, html: str) -> str:
        if _LIST not in html:
            # A user's copy of an earlier page.html has no list, and links to the files on disk.
            on_disk = Markup('<a href="../results/{0}.csv">{0}.csv</a>')
            return _LINK.sub(lambda mark: on_disk.format(self._names[int(mark[1])]), html)
        bare = len(self._filled(html, {}).encode())
        room = MOST_PAGE_BYTES - bare if bare <= MOST_PAGE_BYTES else BYTES_BEYOND_LIMIT
        paths = {name: self.results.folder / f"{name}.csv" for name in self._names}
        fitting = {name: packed_within(path, room) for name, path in paths.items()}
        contents, embedded = {name: text for name, text in fitting.items() if text}, {}
        # The smallest come first, so that one huge table costs no other its place.
        for name in sorted(contents, key=lambda name: len(contents[name])):
            room -= len(self._item(name, contents[name]).encode())
            if room >= 0:
                embedded[name] = contents[name]
        return self._filled(html, embedded)

    def _filled(self, html: str, embedded: dict[str, str]) -> str:
        def link(mark: re.Match[str]) -> str:
            name = self._names[int(mark[1])]
            if name not in embedded:
                return _absent(name)
            return Markup('<a href="#csv-{}">{}.csv</a>').format(mark[1], name)

        items = "\n".join(self._item(name, embedded.get(name)) for name in sorted(self._names))
        return _LINK.sub(link, html).replace(_LIST, items)

    def _item(self, name: str, content: str | None) -> str:
        if content is None:
            return Markup("<li>{}</li>").format(_absent(name))
        item = Markup('<li><a id="csv-{}" download="{}.csv.gz" href="{}">{}.csv</a></li>')
        return item.format(self._names.index(name), name.replace("/", "-"), content, name)


def _absent(name: str) -> Markup:
    words = "{}.csv (too large to include in this page; it is in the run's results folder)"
    return Markup(words).format(name)
