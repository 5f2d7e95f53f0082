"""A community's feed in Atom (RFC 4287). All that users wrote is of type `text`, never HTML."""

from collections.abc import Mapping, Sequence
from urllib.parse import quote
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from jurat_node.exports.linked import Iris, link_file, link_page, show_name
from jurat_node.formats.notation import show_timestamp
from jurat_node.formats.text import excerpt, inert
from jurat_node.views.claims import CAVEATS
from jurat_node.views.communities import CommunityView
from jurat_node.views.posts import PostView
from jurat_protocol.values import Id, Timestamp, show_amount


def make_atom(
    iris: Iris,
    community: CommunityView,
    founded: Timestamp,
    posts: Sequence[PostView],
    changed: Mapping[Id, Timestamp] | None = None,
    address: str = "",
) -> str:
    """`changed` has the last news of each post's claim and flag. The feed is found at `address`."""
    updated = {
        post.id: max(post.published or post.time, (changed or {}).get(post.id, 0)) for post in posts
    }
    feed = Element("feed", xmlns="http://www.w3.org/2005/Atom")
    _add(feed, "id", iris.of("record", community.id))
    _add(feed, "title", community.name, type="text")
    _add(feed, "subtitle", community.charter, type="text")
    _add(feed, "updated", show_timestamp(max([founded, *updated.values()])))
    href = link_page(address or get_feed_path(community))
    SubElement(feed, "link", rel="self", type="application/atom+xml", href=href)
    _add(feed, "generator", "Jurat")
    for post in posts:
        _fill_entry(SubElement(feed, "entry"), iris, post, updated[post.id])
    indent(feed)
    # In ASCII, with character references, it reads the same however it is saved or printed.
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(feed, "us-ascii").decode()}\n'


def get_feed_path(community: CommunityView, hide_flagged: bool = False) -> str:
    """With no host, it holds on every node and behind any proxy."""
    query = "?hide_flagged=true" if hide_flagged else ""
    return f"/feeds/{quote(community.name, safe='')}.atom{query}"


def _fill_entry(entry: Element, iris: Iris, post: PostView, updated: Timestamp) -> None:
    title = post.text or (post.claim.text if post.claim else post.url)
    _add(entry, "id", iris.of("record", post.id))
    _add(entry, "title", excerpt(title) or "Untitled", type="text")
    _add(SubElement(entry, "author"), "name", show_name(post.author))
    _add(entry, "published", show_timestamp(post.time))
    _add(entry, "updated", show_timestamp(updated))
    _add(entry, "content", _write_content(post), type="text")
    if post.url:
        SubElement(entry, "link", rel="alternate", href=link_page(post.url))
    for file in post.attachments:
        if file.status != "denied":
            SubElement(entry, "link", rel="enclosure", href=link_file(file.cid))
    if post.claim:
        SubElement(entry, "category", term=f"claim-{post.claim.status}")
    if post.is_flagged:
        SubElement(entry, "category", term="flagged")


def _write_content(post: PostView) -> str:
    parts = [post.text]
    if claim := post.claim:
        parts.append(f"Claim ({claim.status}, bond {show_amount(claim.bond)}): {claim.text}")
        if claim.verdict and claim.verdict.value != claim.status.value:
            parts.append(f"The last verdict of a jury on it: {claim.verdict}.")
        parts.append(CAVEATS.get(claim.verdict or claim.status, ""))
    if post.is_flagged:
        parts.append("A curation market flags this post as spam.")
    return "\n\n".join(filter(None, parts))


def _add(parent: Element, tag: str, text: str, **attributes: str) -> None:
    SubElement(parent, tag, attributes).text = inert(text)
