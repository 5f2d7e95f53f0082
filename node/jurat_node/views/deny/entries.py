"""The deny list as it is kept in a node's home."""

from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path

from msgspec import Struct

from jurat_node.formats.forms import from_json, to_json
from jurat_node.system.errors import NodeError
from jurat_node.system.files import read_json, write_json
from jurat_protocol.errors import Refusal
from jurat_protocol.values import Cid, Hash, Timestamp
from jurat_storage.pages import identify_page, list_covering_pages

MAX_ENTRIES = 100_000
DENY_FILE = "deny.json"


class Withheld(Refusal):
    """This node's operator has put the content on the deny list. Other nodes may have it."""

    def __init__(self) -> None:
        super().__init__("This node's operator has put that on the deny list.")


class DenyListFull(Refusal):
    """The deny list has 100,000 entries."""


class Target(StrEnum):
    FILE = "file"
    RECORD = "record"
    URL = "url"


class Denial(Struct, frozen=True):
    """An entry of the deny list: a CID, the id of a record, or a URL in its canonical form."""

    target: str
    kind: Target
    since: Timestamp
    note: str = ""
    files: tuple[Cid, ...] = ()
    """The file itself, or those that the record cites."""
    texts: tuple[Hash, ...] = ()
    """Of what the record's author wrote, since not every view names the record beside it."""
    ballot: bytes | None = None
    """If the record is a ballot, the panel and the voter, under which its assessment is kept."""


class DenyList:
    def __init__(self, home: Path) -> None:
        self._path = home / DENY_FILE
        self._page_of: dict[str, str] = {}
        try:
            stored = read_json(self._path) if self._path.exists() else []
            self._index(from_json(stored, list[Denial]))
        except Refusal as refusal:
            raise NodeError(f"{self._path} is not a deny list. {refusal}") from None

    def add(self, denials: Iterable[Denial]) -> None:
        entries = self.entries | {denial.target: denial for denial in denials}
        if len(entries) > MAX_ENTRIES:
            raise DenyListFull(f"The deny list has at most {MAX_ENTRIES} entries.")
        self._save(list(entries.values()))

    def remove(self, targets: set[str]) -> None:
        self._save([denial for target, denial in self.entries.items() if target not in targets])

    def covers_url(self, url: str) -> bool:
        return self.has_urls and not self._pages.isdisjoint(list_covering_pages(url))

    def find(self, target: str) -> list[Denial]:
        """The entry, or for a page all that name it: what counts as one page can widen."""
        if target in self._pages:
            return [self.entries[url] for url, page in self._page_of.items() if page == target]
        return [self.entries[target]] if target in self.entries else []

    def _save(self, denials: list[Denial]) -> None:
        write_json(self._path, to_json(denials, list[Denial]))
        self._index(denials)

    def _index(self, denials: list[Denial]) -> None:
        self.entries = {denial.target: denial for denial in denials}
        self.files = frozenset(cid for denial in denials for cid in denial.files)
        self.texts = {text for denial in denials for text in denial.texts}
        self.ballots = [denial.ballot for denial in denials if denial.ballot]
        urls = [denial.target for denial in denials if denial.kind is Target.URL]
        self._page_of = {url: self._page_of.get(url) or identify_page(url) for url in urls}
        self._pages = set(self._page_of.values())
        self.has_urls = bool(urls)
