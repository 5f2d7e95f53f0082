"""Coming and going in a community, and its members' ratings."""

import typer

from jurat_node.cli.community_options import CommunityArgument, find_community
from jurat_node.cli.options import AccountArgument, Actor, After, Limit
from jurat_node.cli.output import due, short, who
from jurat_node.cli.session import Session, command
from jurat_node.rpc.methods.members import member_get, member_list, membership_list
from jurat_node.views.members import MemberView
from jurat_node.views.pages import PAGE_ITEMS, Page
from jurat_protocol.feeds.communities import (
    JoinCommunity,
    LeaveCommunity,
    PauseReviews,
    ResumeReviews,
)
from jurat_protocol.values import show_period

app = typer.Typer()


@command(app, "join")
def join(cli: Session, community: CommunityArgument, actor: Actor = None) -> None:
    """Join a community. You will be drawn to review its posts: see `jurat duties`."""
    cli.send(JoinCommunity(find_community(cli, community)), actor, "Joined.")


@command(app, "leave")
def leave(cli: Session, community: CommunityArgument, actor: Actor = None) -> None:
    """Leave a community. If you come back, you have the same rating."""
    cli.send(LeaveCommunity(find_community(cli, community)), actor, "Left.")


@command(app, "pause")
def pause(cli: Session, community: CommunityArgument, actor: Actor = None) -> None:
    """Stop being drawn to review, and stay a member."""
    cli.send(PauseReviews(find_community(cli, community)), actor, "Paused.")


@command(app, "resume")
def resume(cli: Session, community: CommunityArgument, actor: Actor = None) -> None:
    """Be drawn again, after a pause or a missed review."""
    cli.send(ResumeReviews(find_community(cli, community)), actor, "Resumed.")


@command(app, "member")
def show_member(cli: Session, community: CommunityArgument, account: AccountArgument) -> None:
    """Show a member's rating and tier, and when they may next post."""
    member = cli.client.call(member_get, find_community(cli, community), cli.find_account(account))
    if not cli.print_json(member):
        cli.out.fields(
            member=who(member.account),
            rating=f"{member.rating:.1f}, from {member.initial_rating:.1f} on joining",
            presence=member.presence,
            tier=member.tier,
            wait_between_posts=show_period(member.cooldown),
            next_post=due(member.next_post) or "now",
            reviews_today=member.reviews_today,
            rating_appeal=member.rating_appeal and short(member.rating_appeal),
        )


@command(app, "members")
def list_members(
    cli: Session, community: CommunityArgument, after: After = None, limit: Limit = PAGE_ITEMS
) -> None:
    """List members from the highest rating down."""
    _print_members(cli, cli.client.call(member_list, find_community(cli, community), after, limit))


@command(app, "memberships")
def list_memberships(
    cli: Session, account: AccountArgument, after: After = None, limit: Limit = PAGE_ITEMS
) -> None:
    """List the communities that an account has joined, with its rating in each."""
    _print_members(cli, cli.client.call(membership_list, cli.find_account(account), after, limit))


def _print_members(cli: Session, page: Page[MemberView]) -> None:
    if not cli.print_json(page, Page[MemberView]):
        rows = (
            (
                each.community_name,
                who(each.account),
                f"{each.rating:.1f}",
                each.tier or each.presence,
            )
            for each in page.items
        )
        cli.out.table(["community", "member", "rating", "standing"], rows, "No members.")
        cli.out.more(page.next)
