"""`jurat lab crowd`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jurat_node.cli.output import Output
from jurat_node.cli.session import Session, command
from jurat_node.formats.forms import to_json
from jurat_node.system.errors import NodeError

if TYPE_CHECKING:
    from jurat_devnet.lab.crowd.contests import Result

app = typer.Typer()

JURIES = [1, 3, 5, 7, 9]


@command(app, "crowd", uses_home=False)
def crowd(
    cli: Session,
    file: Annotated[
        Path, typer.Argument(help="CSV with worker, statement_id, vote (0 to 5) and expert_label.")
    ],
    jury: Annotated[
        list[int] | None, typer.Option(min=1, help="An odd number of seats; may be repeated.")
    ] = None,
    draws: Annotated[int, typer.Option(min=1, max=100, help="Contests for each statement.")] = 1,
    seed: Annotated[int, typer.Option(min=0, max=2**32, help="Repeats a run.")] = 0,
) -> None:
    """Replay a crowd's votes through real contests, and compare the verdicts with experts."""
    from jurat_devnet.lab.crowd.contests import hold_contests
    from jurat_devnet.lab.crowd.votes import read_statements

    if any(seats % 2 == 0 for seats in jury or ()):
        raise typer.BadParameter("A jury has an odd number of seats here, so that none ties.")
    statements = read_statements(file)
    sided = [each for each in statements if each.is_true is not None]
    largest = min(max(len(s.votes) for s in sided if s.is_true is side) for side in (True, False))
    if max(sizes := jury or [seats for seats in JURIES if seats <= largest]) > largest:
        raise NodeError(f"{file} has votes for juries of at most {largest} on both sides.")
    results = [
        hold_contests([each for each in sided if len(each.votes) >= seats] * draws, seats, seed)
        for seats in sorted(set(sizes))
    ]
    true = sum(bool(each.is_true) for each in sided)
    counts = {
        "votes": sum(len(each.votes) for each in statements),
        "statements": len(statements),
        "true": true,
        "false": len(sided) - true,
        "left_out": len(statements) - len(sided),
    }
    if not cli.print_json({**counts, "seed": seed, "juries": list(map(to_json, results))}):
        cli.out.line(
            "{votes:,} votes on {statements:,} statements. The experts call {true:,} true and "
            "{false:,} false; {left_out:,} lie in between and are left out.".format(**counts)
        )
        _print_results(cli.out, results)


def _print_results(out: Output, results: list["Result"]) -> None:
    def verdicts(r: "Result") -> tuple[object, ...]:
        shares = r.agreement, r.expected_agreement, r.true_upheld, r.false_refuted
        return r.jury, r.contests, *(f"{share:.1%}" for share in shares)

    def earnings(r: "Result") -> tuple[object, ...]:
        shares = r.honest_creator, r.lying_creator, r.challenger_of_truths, r.challenger_of_lies
        return r.jury, *(f"{share:+.1%}" for share in shares)

    out.heading("Agreement with the experts")
    headers = ["jury", "contests", "measured", "expected", "true upheld", "false refuted"]
    out.table(headers, map(verdicts, results), "No juries.")
    out.heading("Earnings in one contest, as a share of the bond")
    headers = ["jury", "honest creator", "liar", "challenger of a truth", "challenger of a lie"]
    out.table(headers, map(earnings, results), "No juries.")
