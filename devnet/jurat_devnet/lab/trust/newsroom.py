"""TrustNet's ten fictional journalists, and a ring of Sybils around them, in real records."""

from collections.abc import Iterable, Sequence
from itertools import islice, permutations
from random import Random

from msgspec.structs import replace

from jurat_devnet.lab.trust.trial import Pairs, Trial
from jurat_devnet.world import World, address_of, make_genesis
from jurat_node.analysis.trust.viewpoint import Viewpoint
from jurat_protocol.genesis import GenesisAccount
from jurat_protocol.identity.gate import get_hardened_trust
from jurat_protocol.identity.joining import Join
from jurat_protocol.identity.vector import TrustVector, get_vectors
from jurat_protocol.kinds import Payload
from jurat_protocol.ledger.transfers import Transfer
from jurat_protocol.params.identity import CredentialKind
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.trust.graph import Stance, enrol
from jurat_protocol.trust.scoring import PeerAndGraph
from jurat_protocol.trust.votes import CastVote
from jurat_protocol.values import WHOLE

JOURNALISTS = tuple(f"journalist{n}" for n in range(10))
AT_OUTLETS = 6
SEEDS = JOURNALISTS[:3]
HONEST_DENSITY = 0.6
MAX_SYBILS = 100_000
BLOCK_RECORDS = 2_000
ATTACKER = "attacker"

REAL = get_preset("real")
PARAMS = replace(
    REAL,
    ledger=replace(REAL.ledger, quota_records=MAX_SYBILS, quota_bytes=1_000 * MAX_SYBILS),
    identity=replace(REAL.identity, outlets=("news.example",)),
    trust=replace(REAL.trust, seeds=tuple(map(address_of, SEEDS))),
)


class Newsroom(Trial):
    def __init__(self, seed: int) -> None:
        genesis = make_genesis([], params=PARAMS, seed=seed)
        funds = MAX_SYBILS * PARAMS.identity.join_deposit
        attacker = GenesisAccount(address_of(ATTACKER), funds, verified=False)
        self.world = World(replace(genesis, accounts=(*genesis.accounts, attacker)))
        self.random = Random(seed)
        self.world.sponsor(*JOURNALISTS)
        self.give_mailboxes(JOURNALISTS[:AT_OUTLETS], "news.example")
        self.give_mailboxes(JOURNALISTS[AT_OUTLETS:], "freelance.example")
        self.vote(self.pick_pairs(JOURNALISTS, HONEST_DENSITY))

    def admit_sybils(self, count: int) -> list[str]:
        sybils, deposit = [f"sybil{n}" for n in range(count)], PARAMS.identity.join_deposit
        self._send((ATTACKER, Transfer(address_of(name), deposit)) for name in sybils)
        self._send((name, Join()) for name in sybils)
        return sybils

    def give_mailboxes(self, names: Iterable[str], domain: str) -> None:
        self._send((n, self.world.issue(n, CredentialKind.EMAIL, f"{n}@{domain}")) for n in names)

    def pick_pairs(self, names: Sequence[str], density: float) -> Pairs:
        pairs = list(permutations(names, 2))
        return self.random.sample(pairs, round(density * len(pairs)))

    def vote(self, pairs: Pairs, stance: Stance = Stance.TRUST) -> None:
        self._send((voter, CastVote(address_of(subject), stance)) for voter, subject in pairs)

    def view_as_paper(self, observer: str, names: Iterable[str]) -> list[TrustVector]:
        state = self.world.state
        scores = Viewpoint(state, address_of(observer), {}).compute_scores().tolist()
        return [
            get_vectors(state, each, PeerAndGraph(*scores[enrol(state, each).number])).paper
            for each in map(address_of, names)
        ]

    def get_hardened(self, names: Iterable[str]) -> list[float]:
        state = self.world.state
        return [get_hardened_trust(state, address_of(name)) / WHOLE for name in names]

    def _send(self, acts: Iterable[tuple[str, Payload]]) -> None:
        acts = iter(acts)
        while block := list(islice(acts, BLOCK_RECORDS)):
            self.world.send_all(block)
