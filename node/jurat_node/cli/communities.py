"""Founding and finding communities."""

import re
from typing import Annotated

import typer

from jurat_node.cli import members, motions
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
from jurat_node.cli.options import Actor, After, Limit, usage
from jurat_node.cli.output import who
from jurat_node.cli.session import Session, command
from jurat_node.formats.forms import to_json
from jurat_node.formats.text import excerpt
from jurat_node.rpc.methods.communities import community_get, community_list
from jurat_node.views.communities import CommunityView
from jurat_node.views.pages import PAGE_ITEMS, Page
from jurat_protocol.feeds.communities import MAX_NAME_CHARACTERS, NAME_PATTERN, FoundCommunity
from jurat_protocol.params.feeds import Amendment

app = typer.Typer()
app.add_typer(members.app)
app.add_typer(motions.app)


def _parse_name(text: str) -> str:
    if len(text) > MAX_NAME_CHARACTERS or not re.match(NAME_PATTERN, text.lower()):
        raise ValueError(
            f"a name is a letter, then letters, digits and hyphens, {MAX_NAME_CHARACTERS} at most, "
            "like city-gardens"
        )
    return text.lower()


@command(app, "found")
def found(
    cli: Session,
    name: Annotated[str, typer.Argument(parser=usage(_parse_name), help="Like city-gardens.")],
    charter: Annotated[str, typer.Argument(help="What belongs in its feed, and what does not.")],
    first_seats: FirstSeats = None,
    second_seats: SecondSeats = None,
    review_period: ReviewPeriod = None,
    daily_reviews: DailyReviews = None,
    cooldown: Cooldown = None,
    author_stake: AuthorStake = None,
    actor: Actor = None,
) -> None:
    """Found a community. You are its first member, and its editor until someone outranks you."""
    settings = Amendment(
        first_seats, second_seats, review_period, daily_reviews, cooldown, author_stake
    )
    cli.send(FoundCommunity(name, charter, settings), actor, "Founded.")


@command(app, "show")
def show(cli: Session, community: CommunityArgument) -> None:
    """Show a community's charter, size and settings."""
    shown = cli.client.call(community_get, find_community(cli, community))
    if not cli.print_json(shown):
        cli.out.fields(
            community=shown.id.hex(),
            name=shown.name,
            charter=shown.charter,
            founder=who(shown.founder),
            members=f"{shown.members} ({shown.active_members} active)",
            editors=shown.editors,
            stages=shown.stages,
            open_proposals=shown.open_proposals,
            **to_json(shown.settings),
        )


@command(app, "list")
def list_communities(cli: Session, after: After = None, limit: Limit = PAGE_ITEMS) -> None:
    """List communities by name."""
    page = cli.client.call(community_list, after, limit)
    if not cli.print_json(page, Page[CommunityView]):
        rows = ((each.name, each.members, excerpt(each.charter)) for each in page.items)
        cli.out.table(["community", "members", "charter"], rows, "No communities.")
        cli.out.more(page.next)
