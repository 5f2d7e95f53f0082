"""`jurat feed`."""

import typer

from jurat_node.cli.community_options import CommunityArgument, find_community
from jurat_node.cli.options import After, HideFlagged, Limit
from jurat_node.cli.post_text import print_feed
from jurat_node.cli.session import Session, command
from jurat_node.rpc.methods.posts import feed_get
from jurat_node.views.pages import PAGE_ITEMS

app = typer.Typer()


@command(app, "feed")
def feed(
    cli: Session,
    community: CommunityArgument,
    hide_flagged: HideFlagged = False,
    after: After = None,
    limit: Limit = PAGE_ITEMS,
) -> None:
    """Read a community's feed, last published first."""
    print_feed(
        cli, cli.client.call(feed_get, find_community(cli, community), hide_flagged, after, limit)
    )
