"""Sybils against the web of trust."""

from typing import Annotated

import typer

from jurat_node.cli.session import Session, command
from jurat_node.formats.forms import to_json
from jurat_protocol.values import show_amount

SIZES = (100, 1_000, 10_000)

app = typer.Typer()


@command(app, "sybil", uses_home=False)
def sybil(
    cli: Session,
    sybils: Annotated[
        list[int] | None,
        typer.Option(min=10, max=100_000, help="May be repeated; by default 100, 1000 and 10000."),
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="Of the random vouches.")] = 0,
) -> None:
    """Play TrustNet's experiment through real records, and then Sybils that wait a year."""
    from jurat_devnet.lab.trust.sybils import play_paper, play_siege

    paper = play_paper(seed)
    cli.out.line("The paper's experiment: 10 journalists and 20 Sybils, a day old", "bold")
    cli.out.fields(
        journalists=f"{paper.journalists:.2%} (graph {paper.journalists_graph:.2%})",
        sybils=f"{paper.sybils:.2%} (graph {paper.sybils_graph:.2%})",
    )
    sieges = []
    for count in sybils or SIZES:
        cli.out.heading(f"{count:,} Sybils with mailboxes vouch for each other and wait a year")
        sieges.append(siege := play_siege(count, seed))
        cli.out.fields(
            deposits_paid=show_amount(siege.deposits),
            best_score=f"{siege.paper_score:.1%} by the paper, {siege.hardened_score:.1%} hardened",
            pass_the_gate=siege.passing,
            honest_scores_move=f"{100 * siege.largest_honest_shift:.3f} points at most",
            with_three_honest_vouches=f"{siege.passing_with_three_vouches} pass",
            and_the_best_core=f"{siege.passing_with_best_core} pass",
            journalists_who_pass=siege.journalists_passing,
        )
    cli.print_json({"paper": to_json(paper), "sieges": [to_json(each) for each in sieges]})
