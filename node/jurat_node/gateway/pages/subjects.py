"""The four kinds of thing that have a permanent address, and what is read for each."""

from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any, NamedTuple

from jurat_node.formats.forms import InvalidValue, Json
from jurat_node.gateway.context import Gateway
from jurat_node.gateway.methods import call
from jurat_node.gateway.pages.cases import read_case
from jurat_node.gateway.pages.sheet import Sheet
from jurat_node.gateway.pages.standing import Standing, assess_claim, assess_post
from jurat_node.gateway.pages.text import make_line, show_count, show_name
from jurat_node.views.public import PublicNode
from jurat_protocol.claims.model import CLAIMS
from jurat_protocol.errors import NotFound
from jurat_protocol.feeds.members import COMMUNITIES, COMMUNITY_NAMES
from jurat_protocol.ledger.accounts import ACCOUNTS
from jurat_protocol.posts import POSTS, PostStatus
from jurat_protocol.state import Table
from jurat_protocol.values import show_address

LISTED = 20


class Kind(NamedTuple):
    table: Table[Any]
    read: Callable[[Gateway, str], Awaitable[Sheet]]

    def spell(self, key: bytes) -> str:
        return show_address(key) if self.table is ACCOUNTS else key.hex()

    def find(self, node: PublicNode, typed: str) -> bytes:
        """People also type a name, or the start of an id."""
        if self.table is COMMUNITIES:
            with suppress(NotFound):
                return COMMUNITY_NAMES.find(node.replica.view(), typed.lower().encode())
        try:
            return (node.names.find_address if self.table is ACCOUNTS else node.names.find_id)(
                typed
            )
        except ValueError as error:
            raise InvalidValue(f"{error}.") from None


async def _read_post(gateway: Gateway, post_id: str) -> Sheet:
    """Words that no panel has let in get no headline, no preview and no place in an index."""
    why = await call(gateway.node, "post_why", {"post": post_id})
    post, claim = why["post"], why["post"]["claim"]
    is_listed = post["status"] == PostStatus.PUBLISHED and not post["is_flagged"]
    place = f"A post by {show_name(post['author'])} in {post['community_name']}"
    summary = f"{place}. {why['summary']}"
    if claim:
        summary += f" The claim that it carries: {assess_claim(claim).label.lower()}."
    return Sheet(
        "post.html",
        (is_listed and post["text"]) or place,
        assess_post(post),
        summary,
        f"posts/{post_id}",
        {"post": post, "why": why},
        mentions=(claim["id"],) if claim else (),
        is_indexed=is_listed,
    )


async def _read_community(gateway: Gateway, community_id: str) -> Sheet:
    params = {"community": community_id}
    community = await call(gateway.node, "community_get", params)
    feed = await call(gateway.node, "feed_get", params | {"hide_flagged": True, "limit": LISTED})
    return Sheet(
        "community.html",
        community["name"],
        Standing(f"A community of {show_count(community['members'], 'member')}", "info"),
        make_line(community["charter"], 200),
        f"feeds/{community_id}",
        {"community": community, "posts": feed["items"]},
        mentions=_list_ids(feed["items"]),
    )


async def _read_account(gateway: Gateway, address: str) -> Sheet:
    async def read_latest(method: str, **params: Json) -> list[Json]:
        return list((await call(gateway.node, method, params | {"limit": LISTED}))["items"])

    identity = await call(gateway.node, "identity_get", {"account": address})
    claims = await read_latest("claim_list", creator=address, hide_flagged=True)
    written = await read_latest("post_list_by_author", author=address)
    posts = [p for p in written if p["status"] == PostStatus.PUBLISHED and not p["is_flagged"]]
    memberships = await read_latest("membership_list", account=address)
    name = show_name(identity["account"])
    return Sheet(
        "account.html",
        name,
        Standing("An account", "info"),
        f"The claims and posts of {name}, and what juries made of them.",
        f"people/{address}",
        {"identity": identity, "claims": claims, "posts": posts, "memberships": memberships},
        mentions=_list_ids(claims + posts),
    )


def _list_ids(items: list[Json]) -> tuple[str, ...]:
    carried = (item["claim"] for item in items if item.get("claim"))
    return tuple(item["id"] for item in (*items, *carried))


KINDS = {
    "c": Kind(CLAIMS, read_case),
    "p": Kind(POSTS, _read_post),
    "f": Kind(COMMUNITIES, _read_community),
    "a": Kind(ACCOUNTS, _read_account),
}
"""By the letter that starts their addresses."""
