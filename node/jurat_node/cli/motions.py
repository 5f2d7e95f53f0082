"""Maintenance proposals, and appeals of inherited ratings."""

from typing import Annotated

import typer

from jurat_node.cli.ballots import print_panel
from jurat_node.cli.community_options import (
    AuthorStake,
    CommunityArgument,
    Cooldown,
    DailyReviews,
    FirstSeats,
    ReviewPeriod,
    SecondSeats,
    find_community,
)
from jurat_node.cli.options import Actor, After, IdArgument, Limit
from jurat_node.cli.output import short, who
from jurat_node.cli.session import Session, command
from jurat_node.formats.forms import to_json
from jurat_node.formats.text import excerpt
from jurat_node.rpc.methods.motions import motion_get, motion_list
from jurat_node.views.motions import MotionView
from jurat_node.views.pages import PAGE_ITEMS, Page
from jurat_protocol.feeds.motions import AppealRating, ProposeMaintenance
from jurat_protocol.params.feeds import Amendment

app = typer.Typer()


@command(app, "propose")
def propose(
    cli: Session,
    community: CommunityArgument,
    text: Annotated[str, typer.Argument(help="What you propose, and why.")],
    charter: Annotated[str | None, typer.Option(help="A new charter.")] = None,
    first_seats: FirstSeats = None,
    second_seats: SecondSeats = None,
    review_period: ReviewPeriod = None,
    daily_reviews: DailyReviews = None,
    cooldown: Cooldown = None,
    author_stake: AuthorStake = None,
    actor: Actor = None,
) -> None:
    """Put a maintenance proposal to the editors, who vote with `jurat ballot cast`."""
    settings = Amendment(
        first_seats, second_seats, review_period, daily_reviews, cooldown, author_stake
    )
    cli.send(
        ProposeMaintenance(find_community(cli, community), text, settings, charter),
        actor,
        "Proposed.",
    )


@command(app, "appeal-rating")
def appeal_rating(
    cli: Session,
    community: CommunityArgument,
    reason: Annotated[str, typer.Argument(help="Why you should have started at 800.")],
    actor: Actor = None,
) -> None:
    """Appeal the rating that you inherited to a panel from the top 30%."""
    cli.send(AppealRating(find_community(cli, community), reason), actor, "Appealed.")


@command(app, "motion")
def show_motion(cli: Session, motion: IdArgument) -> None:
    """Show a proposal or an appeal of an inherited rating, with its panels."""
    shown = cli.client.call(motion_get, cli.find_id(motion))
    if not cli.print_json(shown):
        cli.out.fields(
            motion=shown.id.hex(),
            kind=shown.kind,
            mover=who(shown.mover),
            status=shown.status,
            text=shown.text,
            new_charter=shown.charter,
            **to_json(shown.settings or Amendment()),
        )
        if shown.notice:
            cli.out.line(shown.notice)
        for panel in shown.panels:
            print_panel(cli.out, panel)


@command(app, "motions")
def list_motions(
    cli: Session, community: CommunityArgument, after: After = None, limit: Limit = PAGE_ITEMS
) -> None:
    """List proposals and appeals of inherited ratings, newest first."""
    page = cli.client.call(motion_list, find_community(cli, community), after, limit)
    if not cli.print_json(page, Page[MotionView]):
        rows = (
            (short(each.id), each.kind, each.status, who(each.mover), excerpt(each.text))
            for each in page.items
        )
        cli.out.table(["motion", "kind", "status", "mover", "text"], rows, "No motions.")
        cli.out.more(page.next)
