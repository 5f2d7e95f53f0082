"""How commands name a market, or what it is about."""

from typing import Annotated, NamedTuple

import typer

from jurat_node.cli.session import Session
from jurat_node.formats.links import read_link
from jurat_node.rpc.methods.lookup import content_lookup
from jurat_node.rpc.methods.markets import market_get
from jurat_node.views.markets import MarketView
from jurat_protocol.values import Id

SubjectArgument = Annotated[
    str, typer.Argument(help="A URL, or the id of a post, a claim or a market.")
]


class Target(NamedTuple):
    subject: Id | None
    url: str


def find_target(cli: Session, typed: str) -> Target:
    """A URL may be typed without its scheme, as in a browser. Where its page has a market
    under another link, that one is meant, so that all bets on a page meet.
    """
    typed = typed.strip()
    if "." not in typed and "://" not in typed:
        return Target(cli.find_id(typed), "")
    url = read_link(typed)
    known = cli.client.call(content_lookup, url, None, 1)
    is_route = "#" in known.url  # The market that flags it may be the whole application's.
    return (
        Target(None, url) if is_route or not known.market else Target(known.market.subject.id, "")
    )


def get_market(cli: Session, typed: str) -> MarketView:
    return cli.client.call(market_get, *find_target(cli, typed))
