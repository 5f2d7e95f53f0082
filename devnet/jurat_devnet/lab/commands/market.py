"""`jurat lab market`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from msgspec.structs import replace

from jurat_node.cli.options import amount_option
from jurat_node.cli.output import Output
from jurat_node.cli.session import Session, command
from jurat_node.formats.forms import to_json
from jurat_protocol.governance.versions import RULES_VERSION
from jurat_protocol.params.markets import REAL, Design, Selection
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.values import CREDIT, WHOLE, show_amount

if TYPE_CHECKING:
    from jurat_devnet.lab.market.measures import Measures

app = typer.Typer()

DATA = Path("../shared/data/spam")
ACCURACIES = [0.8, 0.6, 0.95]
SELF_UPVOTES = [REAL.min_bet, 10 * CREDIT, 30 * CREDIT, 60 * CREDIT]
MAX_SELF_UPVOTE = 10_000 * CREDIT
SIMULATED = (
    "The comments and their labels come from the files, and the markets, beacon and juries are the "
    "real rules. All people are simulated, and none reads a comment: each bettor and juror gets "
    "its label right with the stated accuracy, independently of the others. A bettor stakes 1 "
    "credit, and against an author's stake up to 10. Honest authors stake the least bet."
)


@command(app, "market", uses_home=False)
def market(
    cli: Session,
    files: Annotated[
        list[Path] | None,
        typer.Argument(help=f"CSV files or folders, with CONTENT and CLASS. Default: {DATA}."),
    ] = None,
    accuracy: Annotated[
        list[float] | None, typer.Option(min=0, max=1, help="Of the bettors; may be repeated.")
    ] = None,
    self_upvote: Annotated[
        list[int] | None, amount_option("The spammer's stake on each comment; may be repeated.")
    ] = None,
    bettors: Annotated[int, typer.Option(min=1, max=50, help="For each comment.")] = 5,
    juror_accuracy: Annotated[float, typer.Option(min=0, max=1, help="Of each juror.")] = 0.9,
    design: Annotated[Design, typer.Option(help="Of the markets.")] = REAL.design,
    selection: Annotated[Selection, typer.Option(help="Of the audits.")] = REAL.selection,
    audit_share: Annotated[
        float, typer.Option(min=1 / WHOLE, max=1, help="Of markets, or for 10 credits at risk.")
    ] = REAL.audit_share / WHOLE,
    seed: Annotated[int, typer.Option(min=0, max=2**32, help="Repeats a run.")] = 0,
    rules: Annotated[
        int, typer.Option(min=1, max=RULES_VERSION, help="The version of the rules.")
    ] = RULES_VERSION,
) -> None:
    """Replay labelled spam through the markets, with simulated bettors and jurors.

    Each accuracy is run with the first self-upvote, and each self-upvote with the first accuracy.
    """
    from jurat_devnet.lab.market.comments import read_comments
    from jurat_devnet.lab.market.measures import measure
    from jurat_devnet.lab.market.replay import Scenario, replay

    cases = _list_cases(accuracy or ACCURACIES, self_upvote or SELF_UPVOTES)
    comments = read_comments(files or [DATA])
    spam = sum(comment.is_spam for comment in comments)
    cli.out.line(f"{len(comments):,} comments, {spam:,} of them spam. {SIMULATED}")
    cli.out.line(f"{bettors} bettors see each comment. Jurors' accuracy is {juror_accuracy:g}.")
    share = round(audit_share * WHOLE)
    real = get_preset("real", rules).markets
    params = replace(real, design=design, selection=selection, audit_share=share)
    scenarios = [
        Scenario(params, bettors, a, juror_accuracy, stake, seed, rules) for a, stake in cases
    ]
    runs = [measure(replay(comments, each), each) for each in scenarios]
    report = {
        "simulated": SIMULATED,
        "comments": len(comments),
        "spam": spam,
        "bettors": bettors,
        "juror_accuracy": juror_accuracy,
        "seed": seed,
        "rules": rules,
        "params": to_json(params),
        "runs": list(map(to_json, runs)),
    }
    if not cli.print_json(report):
        _print_runs(cli.out, runs)


def _list_cases(accuracies: list[float], stakes: list[int]) -> list[tuple[float, int]]:
    if not all(REAL.min_bet <= stake <= MAX_SELF_UPVOTE for stake in stakes):
        least, most = show_amount(REAL.min_bet), show_amount(MAX_SELF_UPVOTE)
        raise typer.BadParameter(f"A self-upvote is from {least} to {most} credits.")
    cases = [(each, stakes[0]) for each in sorted(accuracies)]
    return list(dict.fromkeys(cases + [(accuracies[0], stake) for stake in stakes]))


def _print_runs(out: Output, runs: list["Measures"]) -> None:
    headers = ["accuracy", "self-upvote", "spam hidden", "others hidden", "jury work saved"]
    rows = (
        (
            run.accuracy,
            show_amount(run.self_upvote),
            *(
                f"{s / WHOLE:.1%}"
                for s in (run.spam_hidden, run.others_hidden, run.jury_work_saved)
            ),
            run.audits,
            run.levy,
            run.spammer_cost,
            run.spammer_expected_cost,
            run.spammer_cost_if_audited,
        )
        for run in runs
    )
    out.line()
    out.table([*headers, "audits", "levy", "cost", "expected", "if audited"], rows, "No runs.")
    out.line("The last three columns are the spammer's loss in credits for each spam comment.")
