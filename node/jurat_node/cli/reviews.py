"""Rating jurors' assessments."""

from typing import Annotated

import typer

from jurat_node.cli.options import AccountArgument, Actor, After, IdArgument, Limit
from jurat_node.cli.output import due, short, who
from jurat_node.cli.session import Session, command
from jurat_node.rpc.methods.reviewers import review_enlist, reviewer_get
from jurat_node.rpc.methods.reviews import assignment_list, review_list, review_rate
from jurat_node.views.pages import PAGE_ITEMS, Page
from jurat_node.views.reviews import AssignmentView, ReviewView
from jurat_protocol.reviews.model import Rating
from jurat_protocol.reviews.reviewers import PauseReviewer
from jurat_protocol.values import WHOLE

app = typer.Typer()


@command(app, "enlist")
def enlist(cli: Session, actor: Actor = None) -> None:
    """Offer to review assessments. Watch `jurat review assignments` from then on."""
    cli.print_receipt(cli.client.call(review_enlist, cli.find_actor(actor)), "Enlisted.")


@command(app, "pause")
def pause(cli: Session, actor: Actor = None) -> None:
    """Stop being assigned assessments."""
    cli.send(PauseReviewer(), actor, "Paused.")


@command(app, "status")
def status(cli: Session, account: AccountArgument) -> None:
    """Say whether an account offers to review."""
    found = cli.client.call(reviewer_get, cli.find_account(account))
    if not cli.print_json(found):
        cli.out.fields(reviewer=who(found.reviewer), enlisted="yes" if found.is_enlisted else "no")


@command(app, "assignments")
def list_assignments(
    cli: Session, actor: Actor = None, after: After = None, limit: Limit = PAGE_ITEMS
) -> None:
    """List the assessments that you were drawn to rate."""
    page = cli.client.call(assignment_list, cli.find_actor(actor), after, limit)
    if not cli.print_json(page, Page[AssignmentView]):
        rows = (
            (
                short(each.case),
                who(each.juror),
                "rated" if each.has_rated else due(each.due),
                each.assessment,
            )
            for each in page.items
        )
        cli.out.table(["claim", "juror", "due", "assessment"], rows, "Nothing to review.")
        cli.out.more(page.next)


@command(app, "rate")
def rate(
    cli: Session,
    case: IdArgument,
    juror: AccountArgument,
    rating: Annotated[Rating, typer.Argument(help="Is it thorough and well reasoned?")],
    actor: Actor = None,
) -> None:
    """Rate a juror's assessment. The log shows that one of its reviewers did, and not which."""
    receipt = cli.client.call(
        review_rate, cli.find_id(case), cli.find_account(juror), rating, cli.find_actor(actor)
    )
    cli.print_receipt(receipt, "Rated.")


@command(app, "list")
def list_reviews(
    cli: Session, case: IdArgument, after: After = None, limit: Limit = PAGE_ITEMS
) -> None:
    """List how the assessments on a claim were rated."""
    page = cli.client.call(review_list, cli.find_id(case), after, limit)
    if not cli.print_json(page, Page[ReviewView]):
        rows = (
            (
                each.round,
                who(each.juror),
                ", ".join(sorted(each.ratings)) or "none",
                f"{each.quality / WHOLE:.2f}" + (" (mostly no)" if each.is_mostly_no else ""),
                due(each.due) or "closed",
                ", ".join(map(who, each.reviewers)),
            )
            for each in page.items
        )
        headers = ["panel", "juror", "ratings", "quality", "ends", "drawn to review"]
        cli.out.table(headers, rows, "No assessment has come up for review.")
        cli.out.more(page.next)
