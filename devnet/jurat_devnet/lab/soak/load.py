"""A crowd of fictional users, who go on acting whichever nodes are down."""

import random
import threading
from collections import Counter, deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from tempfile import NamedTemporaryFile

from jurat_devnet.devnet import Devnet
from jurat_devnet.lab.soak.visitors import Visitors
from jurat_devnet.layout import TIMEKEEPER, AccountEntry
from jurat_node.client import Client, NodeUnreachable, RpcError
from jurat_node.rpc.methods.accounts import duty_list
from jurat_node.rpc.methods.panels import ballot_cast, panel_get
from jurat_node.views.records import ReceiptView
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.feeds.communities import FoundCommunity, JoinCommunity
from jurat_protocol.feeds.posting import SubmitPost
from jurat_protocol.juries.ballots import SealBallot
from jurat_protocol.kinds import Payload
from jurat_protocol.ledger.transfers import Transfer
from jurat_protocol.markets.betting import PlaceBet
from jurat_protocol.markets.positions import Side
from jurat_protocol.transition import ACCEPTED
from jurat_protocol.trust.graph import Stance
from jurat_protocol.trust.votes import CastVote
from jurat_protocol.values import CREDIT, Id

THREADS = 8
LINKS = 20
MAX_EVIDENCE_BYTES = 32 * 1024


class Load:
    def __init__(self, devnet: Devnet, dice: random.Random) -> None:
        self.final: list[tuple[str, ReceiptView]] = []
        """The kind and receipt of each record that a node reported as final."""
        self.failed: Counter[str] = Counter()
        self._dice = dice
        self._users = [each for each in devnet.layout.accounts if each.name != TIMEKEEPER]
        self._clients = {
            node.name: Client(node.rpc, devnet.get_home(node.name).get_token())
            for node in devnet.layout.nodes
        }
        self.visitors = Visitors(devnet)
        self._claims: deque[Id] = deque(maxlen=10)
        self._town = devnet.send(self._users[0].name, FoundCommunity("town", "Fictional.")).id
        devnet.agree()
        self._weights: dict[Callable[[AccountEntry], object], int] = {
            self._vote: 20,
            self._pay: 8,
            self._bet: 4,
            self._vouch: 4,
            self._publish: 2,
            self._challenge: 1,
            self._post: 1,
        }
        if self.visitors.nodes:
            self._weights[self._read] = 4

    @contextmanager
    def running(self, acts_per_second: float) -> Iterator[None]:
        stop = threading.Event()
        with ThreadPoolExecutor(THREADS) as threads:
            list(threads.map(self._join, self._users[1:]))
            pause_s = THREADS / acts_per_second
            workers = [threads.submit(self._keep_acting, stop, pause_s) for _ in range(THREADS)]
            try:
                yield
            finally:
                stop.set()
        for client in self._clients.values():
            client.close()
        self.visitors.close()
        for worker in workers:
            worker.result()

    def _keep_acting(self, stop: threading.Event, pause_s: float) -> None:
        while not stop.wait(self._dice.uniform(0, 2 * pause_s)):
            [act] = self._dice.choices(list(self._weights), list(self._weights.values()))
            try:
                act(self._dice.choice(self._users))
            except NodeUnreachable:
                self.failed["node_down"] += 1
            except RpcError as refusal:
                self.failed[refusal.code] += 1

    def _send(self, user: AccountEntry, payload: Payload) -> Id:
        if self.visitors.nodes and self._dice.random() < 0.5:
            receipt = self.visitors.submit(self._dice.choice(self.visitors.nodes), user, payload)
        else:
            receipt = self._clients[user.node].send(payload, user.address)
        self.final.append((payload.kind, receipt))
        if receipt.code != ACCEPTED:
            raise RpcError(receipt.code, receipt.message)
        return receipt.id

    def _read(self, user: AccountEntry) -> None:
        if self._claims:
            node = self._dice.choice(self.visitors.nodes)
            self.visitors.read(node, user, self._dice.choice(self._claims))

    def _join(self, user: AccountEntry) -> None:
        self._send(user, JoinCommunity(self._town))

    def _pay(self, user: AccountEntry) -> None:
        self._send(user, Transfer(self._dice.choice(self._users).address, CREDIT))

    def _bet(self, user: AccountEntry) -> None:
        url = f"https://link{self._dice.randrange(LINKS)}.example/"
        self._send(user, PlaceBet(self._dice.choice(list(Side)), CREDIT, url=url))

    def _vouch(self, user: AccountEntry) -> None:
        other = self._dice.choice([each for each in self._users if each is not user])
        self._send(user, CastVote(other.address, self._dice.choice(list(Stance))))

    def _publish(self, user: AccountEntry) -> None:
        with NamedTemporaryFile("w") as file:
            file.write(self._dice.randbytes(self._dice.randint(1, MAX_EVIDENCE_BYTES // 2)).hex())
            file.flush()
            cid = self._clients[user.node].add_evidence(Path(file.name)).cid
        self._claims.append(self._send(user, PublishClaim(self._make_up(), 10 * CREDIT, (cid,))))

    def _challenge(self, user: AccountEntry) -> None:
        if self._claims:
            self._send(user, FileChallenge(self._dice.choice(self._claims), self._make_up()))

    def _post(self, user: AccountEntry) -> None:
        self._send(user, SubmitPost(self._town, self._make_up()))

    def _vote(self, user: AccountEntry) -> None:
        client = self._clients[user.node]
        for duty in client.call(duty_list, user.address).items:
            if duty.kind == SealBallot.kind:
                choice = self._dice.choice(client.call(panel_get, duty.subject).tally).choice
                cast = client.call(ballot_cast, duty.subject, choice, self._make_up(), user.address)
                self.final.append((SealBallot.kind, cast))

    def _make_up(self) -> str:
        return f"Fictional text {self._dice.getrandbits(64):x}."
