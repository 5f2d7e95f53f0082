"""Printing for people. Whatever users wrote is shown as text: never as markup or escape codes."""

import json
from collections.abc import Iterable, Iterator, Sequence

from rich.console import Console
from rich.table import Table
from rich.text import Text

from jurat_node.formats.forms import Json
from jurat_node.formats.text import inert
from jurat_node.views.exhibits import ExhibitView
from jurat_node.views.shared import DueView, FileView, Who
from jurat_protocol.values import DAY, HOUR, MINUTE, SECOND, show_address, show_period

SHORT_ID_DIGITS = 14
PIPED_WIDTH = 1_000


class Output:
    def __init__(self, to_stderr: bool = False) -> None:
        self._console = Console(stderr=to_stderr, markup=False, highlight=False, emoji=False)
        if not self._console.is_terminal:
            self._console.width = PIPED_WIDTH

    def line(self, text: str = "", style: str = "") -> None:
        self._console.print(Text(inert(text), style), soft_wrap=True)

    def heading(self, text: str) -> None:
        self.line()
        self.line(text, "bold")

    def fields(self, **values: object) -> None:
        """Labelled values, one under another. Empty ones are left out."""
        table = Table.grid(padding=(0, 2))
        table.add_column(style="dim", no_wrap=True)
        table.add_column(overflow="fold")
        for label, value in values.items():
            if value not in (None, ""):
                table.add_row(label.replace("_", " "), Text(inert(str(value))))
        self._print(table)

    def table(self, headers: Sequence[str], rows: Iterable[Sequence[object]], empty: str) -> None:
        table = Table(box=None, pad_edge=False, header_style="dim")
        for header in headers:
            table.add_column(header, overflow="fold")
        for row in rows:
            table.add_row(*(Text("" if cell is None else inert(str(cell))) for cell in row))
        if table.row_count:
            self._print(table)
        else:
            self.line(empty)

    def more(self, cursor: bytes | None) -> None:
        if cursor is not None:
            self.line(f"There is more: add --after {cursor.hex()}", "dim")

    def _print(self, table: Table) -> None:
        with self._console.capture() as capture:
            self._console.print(table)
        for line in capture.get().splitlines():
            print(line.rstrip(), file=self._console.file, flush=True)


def short(identifier: bytes) -> str:
    return identifier.hex()[:SHORT_ID_DIGITS]


def who(account: Who) -> str:
    return account.name or show_address(account.address)


def due(deadline: DueView | None) -> str:
    if deadline is None:
        return ""
    step = HOUR if deadline.left > DAY else MINUTE if deadline.left > HOUR else SECOND
    return f"in {show_period(deadline.left - deadline.left % step)}" if deadline.left else "passed"


def files(evidence: Sequence[FileView]) -> str:
    return "\n".join(map(_describe_file, evidence))


def _describe_file(file: FileView) -> str:
    state = f"{file.size_bytes:,} bytes" if file.status == "held" else file.status
    words = (file.file_name, file.caption) if isinstance(file, ExhibitView) else ()
    return f"{file.cid} ({state})\n  {': '.join(filter(None, words))}".rstrip()


def flatten(document: Json, prefix: str = "") -> Iterator[tuple[str, str]]:
    """Each value of nested objects, under its dotted path."""
    for name, value in document.items():
        if isinstance(value, dict):
            yield from flatten(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value if isinstance(value, str) else json.dumps(value)
