"""Runs the outlets that the operator has turned on."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing

import trio
from coincurve import PrivateKey

from jurat_node.log.progress import Sync
from jurat_node.outlets.bluesky import Labeler
from jurat_node.outlets.labelling import Labelling
from jurat_node.outlets.nostr import Author
from jurat_node.outlets.outbox import Outbox
from jurat_node.outlets.posts import Posts
from jurat_node.outlets.relays import Relay
from jurat_node.service.node import Node


@asynccontextmanager
async def open_outlets(node: Node) -> AsyncIterator[Labeler | None]:
    """Gives the gateway its part, if Bluesky's outlet is on."""
    home, chosen, gateway = node.home, node.config.outlets, node.config.gateway
    if not chosen.is_on:
        yield None
        return
    with closing(Outbox(home.outbox_file)) as outbox:
        posts, labeler = Posts(home.bluesky_posts_file, chosen.bluesky_resolver), None
        labelling = Labelling(node, outbox, posts)
        async with trio.open_nursery() as nursery:
            nursery.start_soon(labelling.run, lambda: node.progress.sync is Sync.SYNCED)
            for url in dict.fromkeys(chosen.nostr_relays):
                key = PrivateKey(home.get_outlet_key("nostr"))
                author = Author(key, gateway.public_url if gateway.url else None)
                nursery.start_soon(Relay(url, outbox, author).run, labelling.is_ready)
            if did := chosen.bluesky_did:
                labeler = Labeler(did, outbox, PrivateKey(home.get_outlet_key("bluesky")))
                if chosen.bluesky_resolver:
                    nursery.start_soon(posts.keep_resolving)
            yield labeler
            nursery.cancel_scope.cancel()
