"""`jurat lab crowd`."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jurat_devnet.lab.crowd.votes import COLUMNS, Layout, read_crowd
from jurat_node.cli.output import Output
from jurat_node.cli.session import Session, command
from jurat_node.formats.forms import to_json
from jurat_node.system.errors import NodeError
from jurat_protocol.governance.versions import RULES_VERSION

if TYPE_CHECKING:
    from jurat_devnet.lab.crowd.contests import Result

app = typer.Typer()

JURIES = [1, 3, 5, 7, 9, 21]
SIDES = {"true": True, "false": False, "neither": None}


@command(app, "crowd", uses_home=False)
def crowd(
    cli: Session,
    file: Annotated[
        Path, typer.Argument(help="CSV with worker, statement_id, vote and expert_label.")
    ],
    jury: Annotated[
        list[int] | None, typer.Option(min=1, help="An odd number of seats; may be repeated.")
    ] = None,
    draws: Annotated[int, typer.Option(min=1, max=100, help="Contests for each statement.")] = 1,
    seed: Annotated[int, typer.Option(min=0, max=2**32, help="Repeats a run.")] = 0,
    rules: Annotated[
        int | None, typer.Option(min=1, max=RULES_VERSION, help="Play only this version.")
    ] = None,
    scale: Annotated[
        str | None, typer.Option(metavar="FALSE..TRUE", help="Like 1..7, if it is not 0..5.")
    ] = None,
    true_from: Annotated[
        float | None, typer.Option(help="The lowest vote that upholds, if not above the middle.")
    ] = None,
    column: Annotated[
        list[str] | None, typer.Option(metavar="OURS=YOURS", help="Like vote=score; repeatable.")
    ] = None,
    label: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=SIDE", help="true, false or neither; repeatable."),
    ] = None,
) -> None:
    """Replay a crowd's votes through real contests, and compare the verdicts with experts."""
    from jurat_devnet.lab.crowd.contests import hold_contests

    if any(seats % 2 == 0 for seats in jury or ()):
        raise typer.BadParameter("A jury has an odd number of seats here, so that none ties.")
    statements, read_as = read_crowd(file, _read_layout(scale, true_from, column, label))
    sided = [each for each in statements if each.is_true is not None]
    largest = min(max(len(s.votes) for s in sided if s.is_true is side) for side in (True, False))
    if max(sizes := jury or [seats for seats in JURIES if seats <= largest]) > largest:
        raise NodeError(f"{file} has votes for juries of at most {largest} on both sides.")
    results = {
        version: [
            hold_contests([s for s in sided if len(s.votes) >= seats] * draws, seats, seed, version)
            for seats in sorted(set(sizes))
        ]
        for version in ([rules] if rules else range(1, RULES_VERSION + 1))
    }
    true = sum(bool(each.is_true) for each in sided)
    versions = [{"rules": n, "juries": list(map(to_json, each))} for n, each in results.items()]
    report = {
        "votes": sum(len(each.votes) for each in statements),
        "statements": len(statements),
        "true": true,
        "false": len(sided) - true,
        "left_out": len(statements) - len(sided),
        "scale": str(read_as),
        "seed": seed,
        **versions[-1],
        "versions": versions,
    }
    if not cli.print_json(report):
        cli.out.line(
            "{votes:,} votes on {statements:,} statements. The experts call {true:,} true and "
            "{false:,} false; {left_out:,} lie in between and are left out.\n"
            "The scale is {scale}. To change that, give --scale or --true-from.".format(**report)
        )
        _print_results(cli.out, results)


def _read_layout(
    scale: str | None, true_from: float | None, columns: list[str] | None, labels: list[str] | None
) -> Layout:
    names, sides = dict(_split(columns)), dict(_split(labels))
    if not names.keys() <= COLUMNS.keys():
        raise typer.BadParameter(f"--column names one of {', '.join(COLUMNS)}, like vote=score.")
    if not set(sides.values()) <= SIDES.keys():
        raise typer.BadParameter("--label gives true, false or neither, like misleading=false.")
    ends = None if scale is None else _read_ends(scale)
    return Layout(ends, true_from, names, {name: SIDES[side] for name, side in sides.items()})


def _split(pairs: list[str] | None) -> Iterator[tuple[str, str]]:
    for pair in pairs or ():
        name, _, value = pair.rpartition("=")
        yield name.strip(), value.strip().lower()


def _read_ends(scale: str) -> tuple[float, float]:
    match = re.fullmatch(r"(-?\d{1,9})(?:\.\.|-|:)(-?\d{1,9})", scale.strip())
    if not match or int(match[1]) >= int(match[2]):
        raise typer.BadParameter("--scale gives the lowest vote and the highest, like 1..7.")
    return int(match[1]), int(match[2])


def _print_results(out: Output, results: dict[int, list["Result"]]) -> None:
    def verdicts(rules: int, r: "Result") -> tuple[object, ...]:
        decided = f"{r.decided:.1%} ({r.expected_decided:.1%})"
        right = f"{r.right_of_decided:.1%} ({r.expected_right_of_decided:.1%})"
        sides = f"{r.true_upheld:.1%}", f"{r.false_refuted:.1%}"
        return r.jury, rules, r.contests, decided, right, *sides

    def earnings(rules: int, r: "Result") -> tuple[object, ...]:
        shares = r.honest_creator, r.lying_creator, r.challenger_of_truths, r.challenger_of_lies
        return r.jury, rules, *(f"{share:+.1%}" for share in shares)

    rows = sorted(((n, r) for n, each in results.items() for r in each), key=lambda x: x[1].jury)
    out.heading("Agreement with the experts (in brackets, over all juries that could be drawn)")
    headers = ["contests", "decided", "right of those", "truths win", "lies lose"]
    out.table(["jury", "rules", *headers], (verdicts(*row) for row in rows), "No juries.")
    out.heading("Earnings in one contest, as a share of the bond")
    headers = ["honest creator", "liar", "challenger of a truth", "challenger of a lie"]
    out.table(["jury", "rules", *headers], (earnings(*row) for row in rows), "No juries.")
