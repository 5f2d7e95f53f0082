"""A court in memory, and the real listener of a gateway that follows it, on a thread."""

import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from html.parser import HTMLParser
from ipaddress import ip_network
from queue import Queue
from types import SimpleNamespace
from unittest.mock import AsyncMock

import httpx
import trio
import trio.lowlevel

from jurat_devnet.lab.abuse.court import BOND, Court, make_evidence
from jurat_node.gateway.limits import Limits
from jurat_node.gateway.pages.shelf import Shelf
from jurat_node.gateway.server import _Server
from jurat_node.gateway.settings import GatewaySettings
from jurat_node.log.replica import Replica
from jurat_node.rpc.methods.deny import deny_add, deny_remove
from jurat_node.views.deny.entries import DenyList
from jurat_node.views.names import PublicNames
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.feeds.communities import FoundCommunity, JoinCommunity
from jurat_protocol.feeds.posting import SubmitPost
from jurat_protocol.params.feeds import Amendment
from jurat_protocol.transition import apply
from jurat_storage.store import Store

CHANGES = {"claims.jury.seats": 9, "claims.jury.bench": 0}


class Site(Court):
    def __init__(self, directory, port):
        super().__init__(["alice", "bob", "carol"], 40, changes=CHANGES)
        self.port, self.url = port, f"http://127.0.0.1:{port}"
        self.store = Store(directory / "log", self.genesis)
        denied = DenyList(directory)

        def status(cid):
            return SimpleNamespace(state="denied" if cid in denied.files else "held", size_bytes=11)

        node = SimpleNamespace(
            genesis=self.genesis,
            replica=Replica(self.store, self.genesis, directory),
            names=PublicNames(self.genesis, self.store),
            evidence=SimpleNamespace(status=status, deny=AsyncMock()),
            denied=denied,
        )
        proxies = (ip_network("127.0.0.1"),)
        settings = GatewaySettings("127.0.0.1", port, self.url, directory, proxies=proxies)
        self.gateway = SimpleNamespace(
            node=node, settings=settings, limits=Limits(10_000), shelf=Shelf(node)
        )
        self.server = _Server(self.gateway)
        self.http = httpx.Client(base_url=self.url, trust_env=False, timeout=60)

    def follow(self):
        def append(store):
            for time_ns, records in self.log[store.tip.head.height :]:
                store.append(apply(store.rows, store.tip, time_ns, records), records)

        trio.from_thread.run_sync(append, self.store, trio_token=self.token)

    def get(self, path, **options):
        self.follow()
        return self.http.get(path, **options)

    def read(self, path):
        response = self.get(path)
        assert response.status_code == 200, response.text
        return Page(response.text)

    def deny(self, target, method=deny_add):
        self.follow()
        trio.from_thread.run(method.handler, self.gateway.node, [target], trio_token=self.token)

    def allow(self, target):
        self.deny(target, deny_remove)

    def try_claim(self, choices, text="The bridge opened in 1931.", reply="It did not.", **fields):
        claim = self.send("alice", PublishClaim(text, BOND, make_evidence(), **fields))
        self.send("bob", FileChallenge(claim, reply, make_evidence()))
        self.seat_jury(claim)
        self.vote(claim, choices, f"I read this: {reply}")
        return claim

    def found(self, name, charter):
        community = self.send("alice", FoundCommunity(name, charter, Amendment(cooldown=0)))
        self.send_all((juror, JoinCommunity(community)) for juror in self.jurors[:9])
        return community

    def post(self, community, text, choice):
        post = self.send("alice", SubmitPost(community, text))
        self.do_duties()
        self.vote(post, [choice] * 9, text)
        return post


class Page(HTMLParser):
    """What a reader with no script, or a robot that makes previews, finds in it."""

    def __init__(self, html):
        super().__init__()
        self.elements, self.text, self.data = [], "", ""
        self.feed(html)
        self.text = " ".join(self.text.split())
        tags = self.find("meta")
        self.meta = {each.get("property", each.get("name")): each.get("content") for each in tags}
        self.links = [each["href"] for each in self.find("a")]

    def find(self, name):
        return [attributes for tag, attributes in self.elements if tag == name]

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))

    def handle_data(self, data):
        if self.cdata_elem == "script":
            self.data += data
        else:
            self.text += data


@contextmanager
def open_site(directory):
    bound, started = socket.create_server(("127.0.0.1", 0)), Queue()
    site = Site(directory, bound.getsockname()[1])

    async def serve():
        listener = trio.SocketListener(trio.socket.from_stdlib_socket(bound))
        with trio.CancelScope() as scope:
            started.put((trio.lowlevel.current_trio_token(), scope))
            await trio.serve_listeners(site.server.serve, [listener])

    with closing(site.store), ThreadPoolExecutor(1) as thread:
        serving = thread.submit(trio.run, serve)
        site.token, scope = started.get(timeout=60)
        try:
            with site.http:
                yield site
        finally:
            site.token.run_sync_soon(scope.cancel)
            serving.result()
