import pytest
from msgspec.structs import replace

from jurat_devnet.world import World, address_of
from jurat_protocol.catalogue import check_invariants
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.jurors import Enlist
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.errors import AlreadyDone
from jurat_protocol.identity.gate import NotTrusted, passes_gate
from jurat_protocol.identity.joining import Join, Sponsor, SponsorshipsUsedUp
from jurat_protocol.identity.origins import get_origin
from jurat_protocol.identity.stake import AddStake, Unbond, get_stake
from jurat_protocol.ledger.accounts import QuotaExceeded, UnknownAccount
from jurat_protocol.ledger.money import InsufficientFunds
from jurat_protocol.ledger.transfers import Transfer
from jurat_protocol.params import QUICK
from jurat_protocol.params.identity import CredentialKind
from jurat_protocol.values import CREDIT, DAY, MINUTE

PARAMS = replace(
    QUICK,
    identity=replace(QUICK.identity, sponsorships_per_day=3),
    ledger=replace(QUICK.ledger, sponsored_quota_records=2),
)
DEPOSIT = PARAMS.identity.join_deposit


@pytest.fixture
def world():
    world = World.of(["alice", "bob"], params=PARAMS)
    yield world
    check_invariants(world.state)


def test_dust_opens_no_account(world):
    world.send("alice", Transfer(address_of("erin"), 1))
    with pytest.raises(UnknownAccount):
        world.send("erin", Transfer(address_of("alice"), 1))
    with pytest.raises(InsufficientFunds):
        world.send("erin", Join())


def test_a_deposit_opens_an_account_but_not_the_gate(world):
    world.send("alice", Transfer(address_of("erin"), DEPOSIT + 5))
    world.send("erin", Join())
    world.send("erin", Transfer(address_of("alice"), 1))
    assert world.get_balance("erin") == 4
    assert not passes_gate(world.state, address_of("erin"))
    with pytest.raises(AlreadyDone):
        world.send("erin", Join())


def test_a_sponsored_account_has_a_small_quota_until_it_pays(world):
    world.sponsor("erin", by="alice")
    world.send("alice", Transfer(address_of("erin"), DEPOSIT + 5))
    payment = ("erin", Transfer(address_of("bob"), 1))
    with pytest.raises(QuotaExceeded):
        world.send_all([payment] * 3)
    world.send("erin", Join())
    world.send(*payment)
    assert get_origin(world.state, address_of("erin")) == address_of("erin")


def test_a_newcomer_cannot_sponsor(world):
    world.sponsor("erin")
    with pytest.raises(NotTrusted):
        world.sponsor("frank", by="erin")


def test_sponsorships_renew_daily_and_grow_with_stake(world):
    world.sponsor("n1", "n2", "n3", by="alice")
    with pytest.raises(SponsorshipsUsedUp):
        world.sponsor("n4", by="alice")
    world.send("alice", AddStake(PARAMS.identity.stake_per_sponsorship))
    world.sponsor("n4", by="alice")
    world.advance(DAY)
    world.sponsor("n5", "n6", "n7", "n8", by="alice")
    with pytest.raises(AlreadyDone):
        world.sponsor("n1", by="bob")


def test_origins_are_bound_to_their_sponsor(world):
    for sponsor, name in [("alice", "n1"), ("alice", "n2"), ("bob", "n3")]:
        world.send(sponsor, Sponsor(address_of(name), bytes(32)))
    world.sponsor("n4", by="bob")
    n1, n2, n3, n4 = (get_origin(world.state, address_of(f"n{n}")) for n in range(1, 5))
    assert n1 == n2 != n3
    assert n4 == address_of("bob") == get_origin(world.state, address_of("bob"))


def test_stake_comes_back_only_after_the_delay_of_the_latest_unbonding(world):
    before, delay = world.get_balance("alice"), PARAMS.identity.unbonding_delay
    world.send("alice", AddStake(100 * CREDIT))
    with pytest.raises(InsufficientFunds):
        world.send("alice", Unbond(101 * CREDIT))
    world.send("alice", Unbond(10 * CREDIT))
    world.advance(delay - MINUTE)
    world.send("alice", Unbond(30 * CREDIT))
    world.advance(delay - MINUTE)
    assert world.get_balance("alice") == before - 100 * CREDIT
    world.advance(MINUTE)
    assert world.get_balance("alice") == before - 60 * CREDIT
    assert get_stake(world.state, address_of("alice")).bonded == 60 * CREDIT


def test_a_credential_opens_bonding_and_jury_duty_to_a_newcomer(world):
    world.sponsor("erin")
    world.send("alice", Transfer(address_of("erin"), 1_000 * CREDIT))
    world.send("erin", Join())
    claim = world.send("alice", PublishClaim("The bridge opened in 1931.", 100 * CREDIT))
    gated = [
        PublishClaim("The tunnel opened in 1950.", 100 * CREDIT),
        FileChallenge(claim, "It opened in 1932."),
        Enlist(),
    ]
    for payload in gated:
        with pytest.raises(NotTrusted):
            world.send("erin", payload)
    world.send("erin", world.issue("erin", CredentialKind.PERSONHOOD, "erin"))
    world.send_all(("erin", payload) for payload in gated)
