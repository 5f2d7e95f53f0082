"""The vault's methods as a gateway serves them, from a real store."""

from contextlib import closing
from types import SimpleNamespace

import pytest
from msgspec.structs import replace

from jurat_devnet.lab.abuse.court import BackedCourt
from jurat_devnet.world import BALANCE, SEALER_SEED, address_of, make_genesis
from jurat_node.gateway.methods import call
from jurat_node.log.engines.sealer import Sealer
from jurat_node.log.replica import Replica
from jurat_node.rpc.methods import vault  # noqa: F401
from jurat_node.views.deny.entries import DenyList
from jurat_node.views.names import PublicNames
from jurat_node.views.vault_sight import Lookout, Sight
from jurat_protocol.claims.waivers import Concede
from jurat_protocol.errors import NotFound
from jurat_protocol.genesis import get_chain_id, get_validators
from jurat_protocol.values import CREDIT
from jurat_protocol.vault.books import Deposit
from jurat_protocol.vault.messages import Outcome, hash_verdict, hash_withdrawal
from jurat_protocol.vault.terms import NotBacked
from jurat_protocol.vault.tree import follow_path
from jurat_protocol.vault.withdrawals import Withdraw
from jurat_storage.intake import Intake, Progress
from jurat_storage.snapshot import Manifest, measure
from jurat_storage.store import Store
from tests.node.test_snapshots import prune, rows_of

ALICE, OUT = address_of("alice"), address_of("a wallet")


def make_node(replica, genesis, directory):
    names, denied = PublicNames(genesis, replica.store), DenyList(directory)
    return SimpleNamespace(replica=replica, names=names, denied=denied, vault=Lookout())


@pytest.fixture(scope="module")
def court():
    """Leaves 0 to 2 are withdrawals and 3 is a concession, all signed. Withdrawal 4 is not."""
    court = BackedCourt(["alice", "bob"], 0)
    court.fund(["alice", "bob", "alice"], BALANCE)
    court.send_all(("alice", Withdraw(OUT, n * CREDIT)) for n in (1, 2, 3))
    court.claim = court.contest("alice", "bob")
    court.send("bob", Concede(court.claim))
    court.watch()
    court.send("alice", Withdraw(OUT, 4 * CREDIT))
    court.run_block()
    return court


def seal(replica, genesis, time_ns, records):
    head = replica.head
    sealer = Sealer(get_chain_id(head.network), get_validators(genesis), [SEALER_SEED])
    previous = replica.block_at(head.height).certificate if head.height else None
    return sealer.seal(previous, head.state_hash, time_ns, records)


def take_snapshot(replica, genesis, directory):
    head, rows = replica.head, rows_of(replica.store)
    blocks = replica.block_at(head.height), seal(replica, genesis, head.time_ns + 1, [])
    manifest = Manifest(head, *(each.certificate for each in blocks), (), measure(rows))
    with closing(Intake(directory, Progress("peer", manifest))) as taking:
        taking.add(rows)
        taking.finish()


@pytest.fixture(params=["pruned", "from a snapshot"])
def node(court, tmp_path, request):
    genesis, home = court.genesis, tmp_path / "log"
    with closing(Store(home, genesis)) as store:
        replica = Replica(store, genesis, tmp_path)
        for time_ns, records in court.log:
            replica.follow(seal(replica, genesis, time_ns, records))
        if request.param == "pruned":
            prune(store, len(court.log) - 1)
        else:
            take_snapshot(replica, genesis, home := tmp_path / "snapshot")
    with closing(Store(home, genesis)) as store:
        assert store.base_height >= len(court.log) - 1
        yield make_node(Replica(store, genesis, tmp_path), genesis, tmp_path)


def leads_to_root(leaf, proof):
    return follow_path(leaf, list(map(bytes.fromhex, proof["path"]))).hex() == proof["root"]


async def list_stages(node):
    page = await call(node, "vault_withdrawals", {"account": "alice"})
    return [each["stage"] for each in reversed(page["items"])]


async def test_the_backing_is_shown_with_what_the_node_sees_of_the_chain(node):
    shown = await call(node, "vault_get", {})
    assert (shown["deposited"], shown["withdrawn"], shown["supply"]) == ("30000", "10", "29990")
    assert (shown["size"], shown["checkpoint"]["size"], shown["chain"]) == (5, 4, None)
    node.vault.sight = Sight(held=29_999 * CREDIT, paid={0: CREDIT})
    chain = (await call(node, "vault_get", {}))["chain"]
    assert chain["held"] == chain["owed"] == "29999"


async def test_each_withdrawal_has_its_stage(node):
    assert await list_stages(node) == ["signed", "signed", "signed", "signing"]
    node.vault.sight = Sight(posted_size=4, usable_size=2, paid={0: CREDIT, 1: CREDIT})
    assert await list_stages(node) == ["paid", "ready", "posted", "signing"]
    node.vault.sight = Sight(is_frozen=True, posted_size=4, usable_size=2, paid={0: CREDIT})
    assert await list_stages(node) == ["paid", "frozen", "frozen", "frozen"]


async def test_deposits_come_in_pages_with_those_that_wait_first(node, court):
    waiting = Deposit(3, OUT, ALICE, 5)
    seen = (court.vault.deposits[2], waiting, replace(waiting, number=4, to=OUT))
    node.vault.sight, listed, after = Sight(deposits=seen), [], None
    for _ in range(3):
        page = await call(node, "vault_deposits", {"account": "alice", "limit": 1, "after": after})
        listed += [(each["number"], each["stage"]) for each in page["items"]]
        after = page["next"]
    assert (listed, after) == ([(3, "final"), (2, "minted"), (0, "minted")], None)


async def test_a_path_leads_to_the_ripest_root_or_to_the_one_that_is_asked_for(node):
    async def find_size(**params):
        proof = (await call(node, "vault_withdrawal_proof", {"number": 1, **params}))["proof"]
        assert leads_to_root(hash_withdrawal(1, OUT, 2 * CREDIT), proof)
        return proof["size"]

    assert [await find_size(), await find_size(size=2), await find_size(size=5)] == [4, 2, 5]
    node.vault.sight = Sight(posted_size=99, usable_size=3)
    assert await find_size() == 3
    for bad in ({"size": 1}, {"size": 6}, {"number": 3}):
        with pytest.raises(NotFound):
            await find_size(**bad)


async def test_an_outcome_comes_with_its_path(node, court):
    [challenge] = court.get_claim(court.claim).challenges
    shown = await call(node, "vault_verdict_proof", {"challenge": challenge.hex()})
    assert (shown["outcome_name"], shown["stage"]) == ("conceded", "signed")
    assert leads_to_root(
        hash_verdict(court.claim, challenge, Outcome(shown["outcome"])), shown["proof"]
    )
    with pytest.raises(NotFound, match="has ended"):
        await call(node, "vault_verdict_proof", {"challenge": court.claim.hex()})


async def test_a_network_with_no_vault_says_so(tmp_path):
    genesis = make_genesis(["alice"])
    with closing(Store(tmp_path / "log", genesis)) as store:
        node = make_node(Replica(store, genesis, tmp_path), genesis, tmp_path)
        with pytest.raises(NotBacked):
            await call(node, "vault_get", {})
