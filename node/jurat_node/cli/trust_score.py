"""Scoring an edge list, with no node."""

from pathlib import Path
from typing import Annotated

import typer

from jurat_node.analysis.trust.edges import DateOrder, EdgeList, read_edges
from jurat_node.cli.output import Output
from jurat_node.cli.session import Session, command
from jurat_protocol.params.trust import REAL
from jurat_protocol.trust.eigentrust import ALL_TRUST
from jurat_protocol.trust.scoring import PeerAndGraph
from jurat_protocol.values import WHOLE

app = typer.Typer()

Edges = Annotated[
    Path, typer.Option(help="Rows of source, target, and optionally rating and time.")
]
Order = Annotated[DateOrder | None, typer.Option(help="How to read a date like 01/02/2030.")]
Encoding = Annotated[str | None, typer.Option(help="If not Unicode or Windows-1252, like cp1250.")]


@command(app, "score", uses_home=False)
def score(
    cli: Session,
    edges: Edges,
    observer: Annotated[str, typer.Option(metavar="ID", help="From whose point of view.")],
    top: Annotated[int | None, typer.Option(min=1, help="Show only this many accounts.")] = None,
    date_order: Order = None,
    encoding: Encoding = None,
) -> None:
    """Score an edge list with the network's own arithmetic. Needs no node."""
    found = read_edges_aloud(edges, date_order, encoding)
    table = found.score(observer, REAL)
    webs, outlooks = map(PeerAndGraph._make, table.tolist()), found.compute_outlooks(table).tolist()
    accounts = zip(found.accounts, webs, outlooks, strict=True)
    ranked = sorted(accounts, key=lambda x: (-x[1].share, x[0]))
    scores = [_show_score(*each) for each in ranked[:top]]
    if not cli.print_json({"observer": observer, "scores": scores}):
        rows = (
            [f"{x:.6f}" if isinstance(x, float) else x for x in each.values()] for each in scores
        )
        cli.out.table([name.replace("_", " ") for name in scores[0]], rows, "")


def read_edges_aloud(path: Path, order: DateOrder | None, encoding: str | None) -> EdgeList:
    """Say what was guessed and what was left out."""
    found, notes = read_edges(path, order, encoding), Output(to_stderr=True)
    if guessed := found.guessed_encoding:
        notes.line(f"{path} is not UTF-8, and was read as {guessed}. --encoding names another.")
    if found.self_ratings:
        notes.line(f"Rows that rate their own source, left out: {found.self_ratings}")
    return found


def _show_score(account: str, web: PeerAndGraph, outlook: float) -> dict[str, object]:
    return {
        "account": account,
        "graph": web.share / ALL_TRUST,
        "peer": web.peer / WHOLE,
        "hardened_graph": web.hardened_graph / WHOLE,
        "hardened_peer": web.hardened_peer / WHOLE,
        "outlook": outlook,
    }
