"""Large certified logs of real signed records, written to a real LevelDB.

with closing(Workload(directory, accounts=100_000)) as workload:
    workload.add_records(50_000)
    workload.add_empty_blocks(1_000)
    blocks = workload.read_blocks()

The directory is then a node's `log`, for a home with `workload.genesis`, sealed by `SEALER_SEED`.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path

from msgspec.structs import replace

from jurat_devnet.bench.figures import Stopwatch
from jurat_devnet.bench.public import Act, Public
from jurat_devnet.world import SEALER_SEED, address_of, key_of, make_genesis
from jurat_node.log.engines.sealer import Sealer
from jurat_protocol.catalogue import REFUSALS
from jurat_protocol.chain.block import Block
from jurat_protocol.feeds.communities import FoundCommunity, JoinCommunity
from jurat_protocol.genesis import get_chain_id, get_validators
from jurat_protocol.identity.joining import Sponsor
from jurat_protocol.params import QUICK
from jurat_protocol.params.feeds import Amendment
from jurat_protocol.params.trust import REAL
from jurat_protocol.records import Record, draft_record
from jurat_protocol.state import State
from jurat_protocol.transition import ACCEPTED, NS_PER_MS, Outcome, apply, view
from jurat_protocol.values import MINUTE, digest
from jurat_storage.store import Store

PARAMS = replace(QUICK, trust=REAL)
"""Trust is refreshed once a day, as on a real network. `jurat bench trust` times that."""
FOUNDING = FoundCommunity("town", "News.", Amendment(cooldown=0, daily_reviews=100_000))
BLOCK_RECORDS = 500
BLOCK_INTERVAL = 500
MIN_PEOPLE = 40


class Workload:
    """A tenth of the accounts are people, who act, judge and share one community.

    The others join through the log, with a sponsor. The same arguments give the same bytes.
    """

    def __init__(self, directory: Path, accounts: int, seed: int = 0) -> None:
        self.people = [f"person{n}" for n in range(max(accounts // 10, MIN_PEOPLE))]
        self.genesis = make_genesis([], self.people, PARAMS, seed)
        self.store = Store(directory, self.genesis)
        self.kinds: Counter[str] = Counter()
        """How many records of each kind the log holds."""
        self.stopwatch = Stopwatch()
        """Has a lap for each block: running, sealing and storing it."""
        self._network = self.store.tip.head.network
        self._sealer = Sealer(
            get_chain_id(self._network), get_validators(self.genesis), [SEALER_SEED]
        )
        self._expiry = 0

        self.community = self.add_block([(self.people[0], FOUNDING)]).receipts[0].id
        self._add_blocks((name, JoinCommunity(self.community)) for name in self.people[1:])
        newcomers = [digest("newcomer", n)[:20] for n in range(accounts - len(self.people))]
        self._add_blocks(
            (self.people[n % len(self.people)], Sponsor(newcomer))
            for n, newcomer in enumerate(newcomers)
        )
        everyone = [*map(address_of, self.people), *newcomers]
        self.public = Public(self.people, everyone, self.community, seed)

    @property
    def height(self) -> int:
        return self.store.tip.head.height

    @property
    def state(self) -> State:
        return view(self.store.rows, self.store.tip.head)

    def close(self) -> None:
        self.store.close()

    def add_records(self, count: int, block_records: int = BLOCK_RECORDS) -> None:
        """Posts, ballots, vouches, bets and claims, with the beacon's values between them."""
        for start in range(0, count, block_records):
            acts = islice(self.public.act(self.state), min(block_records, count - start))
            self.public.observe(self.add_block(acts).events)

    def add_empty_blocks(self, count: int) -> None:
        for _ in range(count):
            self.public.observe(self.add_block([]).events)

    def add_block(self, acts: Iterable[Act]) -> Outcome:
        """Raises the refusal of a record, since a log of refusals would flatter a benchmark."""
        records = {record.raw: record for record in map(self._sign, acts)}
        store, parent = self.store, self.store.tip.head
        time_ns = parent.time_ns + BLOCK_INTERVAL * NS_PER_MS
        previous = store.certificate_at(parent.height) if parent.height else None
        with self.stopwatch:
            block = self._sealer.seal(previous, parent.state_hash, time_ns, list(records))
            outcome = apply(
                store.rows, store.tip, time_ns, block.records, lambda _, raw: records[raw]
            )
            store.append(outcome, block.records, block.certificate)
        for receipt in outcome.receipts:
            if receipt.code != ACCEPTED:
                raise REFUSALS[receipt.code](receipt.message)
        self.kinds.update(record.payload.kind for record in records.values())
        return outcome

    def read_blocks(self, first: int = 1) -> Sequence[Block]:
        return [
            Block(self.store.certificate_at(height), self.store.records_at(height))
            for height in range(first, self.height + 1)
        ]

    def _add_blocks(self, acts: Iterable[Act]) -> None:
        rest = iter(acts)
        while block := list(islice(rest, BLOCK_RECORDS)):
            self.add_block(block)

    def _sign(self, act: Act) -> Record:
        key, payload = key_of(act[0]), act[1]
        self._expiry = max(self.store.tip.head.time + 10 * MINUTE, self._expiry + 1)
        draft = draft_record(self._network, key.address, self._expiry, payload)
        raw = draft.body + key.sign(draft.text.encode())
        return Record(draft.id, key.address, self._expiry, payload, raw)
