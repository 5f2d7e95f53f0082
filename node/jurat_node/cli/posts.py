"""Posting, finding posts, and asking why one is in its feed or is not."""

from typing import Annotated

import typer

from jurat_node.cli.community_options import CommunityArgument, find_community
from jurat_node.cli.options import AccountArgument, Actor, After, Exhibits, IdArgument, Limit
from jurat_node.cli.output import who
from jurat_node.cli.post_text import print_feed, print_post, print_posts, print_stage
from jurat_node.cli.session import Session, command
from jurat_node.formats.links import complete_link
from jurat_node.rpc.methods.post_reasons import post_why
from jurat_node.rpc.methods.post_search import feed_search
from jurat_node.rpc.methods.posts import post_get, post_list, post_list_by_author
from jurat_node.views.pages import PAGE_ITEMS
from jurat_protocol.feeds.moderation import AppealPost, DeletePost
from jurat_protocol.feeds.posting import SubmitPost
from jurat_protocol.posts import PostStatus

app = typer.Typer()

Reason = Annotated[str, typer.Argument(help="Your reason, which everyone can read.")]


@command(app, "submit")
def submit(
    cli: Session,
    community: CommunityArgument,
    text: Annotated[str, typer.Argument(help="What you have to say.")] = "",
    url: Annotated[str, typer.Option(help="A link.")] = "",
    attach: Annotated[
        list[str] | None, typer.Option(metavar="FILE|CID", help="A file; may be repeated.")
    ] = None,
    claim: Annotated[str | None, typer.Option(metavar="ID", help="A bonded claim.")] = None,
    actor: Actor = None,
    exhibit: Exhibits = None,
) -> None:
    """Offer a post to a community. Reviewers vote on it with `jurat ballot cast`."""
    community_id, claim_id = find_community(cli, community), cli.find_id(claim) if claim else None
    files = cli.add_evidence(attach, exhibit)
    post = SubmitPost(community_id, text, complete_link(url), files, claim_id)
    cli.send(post, actor, "Submitted for review.")


@command(app, "delete")
def delete(cli: Session, post: IdArgument, reason: Reason, actor: Actor = None) -> None:
    """As an editor, take a post out of the feed."""
    cli.send(DeletePost(cli.find_id(post), reason), actor, "Deleted.")


@command(app, "appeal")
def appeal(cli: Session, post: IdArgument, reason: Reason, actor: Actor = None) -> None:
    """Appeal a deletion or a rejection to a random jury. Losing costs you rating."""
    cli.send(AppealPost(cli.find_id(post), reason), actor, "Appealed.")


@command(app, "search")
def search(
    cli: Session,
    words: Annotated[list[str], typer.Argument(help="A post must have them all.")],
    after: After = None,
    limit: Limit = PAGE_ITEMS,
) -> None:
    """Search the posts of every feed, last published first."""
    print_feed(cli, cli.client.call(feed_search, " ".join(words), after, limit))


@command(app, "show")
def show(cli: Session, post: IdArgument) -> None:
    """Show a post, whether or not it is in the feed."""
    shown = cli.client.call(post_get, cli.find_id(post))
    if not cli.print_json(shown):
        print_post(cli.out, shown)


@command(app, "why")
def why(cli: Session, post: IdArgument) -> None:
    """Say why a post is in the feed or is not: draws, tallies, rating changes, editors' acts."""
    reasons = cli.client.call(post_why, cli.find_id(post))
    if cli.print_json(reasons):
        return
    cli.out.line(reasons.summary, "bold")
    print_post(cli.out, reasons.post)
    if deletion := reasons.deletion:
        cli.out.heading(f"Deleted by {who(deletion.editor)} in block {deletion.height}")
        cli.out.fields(reason=deletion.reason)
    if filed := reasons.appeal:
        cli.out.heading(f"Appealed by {who(filed.appellant)} in block {filed.height}")
        cli.out.fields(reason=filed.reason)
    for stage in reasons.stages:
        print_stage(cli.out, stage)


@command(app, "list")
def list_posts(
    cli: Session,
    community: CommunityArgument,
    status: Annotated[PostStatus | None, typer.Option(help="Only posts of this status.")] = None,
    after: After = None,
    limit: Limit = PAGE_ITEMS,
) -> None:
    """List all that was posted to a community, newest first."""
    page = cli.client.call(post_list, find_community(cli, community), status, after, limit)
    print_posts(cli, page)


@command(app, "by")
def list_by_author(
    cli: Session, author: AccountArgument, after: After = None, limit: Limit = PAGE_ITEMS
) -> None:
    """List an account's posts, newest first."""
    print_posts(cli, cli.client.call(post_list_by_author, cli.find_account(author), after, limit))
