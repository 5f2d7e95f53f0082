import pytest
from msgspec.structs import replace

from jurat_devnet.world import BALANCE, ISSUER, World, address_of, key_of
from jurat_node.wallet.issuing import Issuing
from jurat_protocol.catalogue import check_invariants
from jurat_protocol.claims.jurors import JURORS
from jurat_protocol.errors import AlreadyDone, NotAllowed, WrongPhase
from jurat_protocol.identity.credentials import UnknownIssuer
from jurat_protocol.identity.gate import NotTrusted, passes_gate
from jurat_protocol.identity.joining import SponsorshipsUsedUp
from jurat_protocol.identity.names import NAMES, ChooseName, NameUnavailable
from jurat_protocol.identity.standing import get_credentials
from jurat_protocol.invitations import (
    AcceptInvitation,
    Grade,
    Invite,
    WithdrawInvitation,
    spell_proof,
)
from jurat_protocol.records import MalformedRecord
from jurat_protocol.recovery.guardians import ChooseGuardians
from jurat_protocol.recovery.moves import CompleteRecovery, KeyInUse, RaiseAlarm
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.signatures import BadSignature
from jurat_protocol.values import CREDIT, DAY

GIFT = 200 * CREDIT


@pytest.fixture
def world():
    world = World.of(["alice", "William"], params=get_preset("small"))
    yield world
    check_invariants(world.state)


def offer(world, inviter, link, grade=Grade.GUEST, signer=None):
    terms = world.state.network, address_of(inviter), address_of(link), grade
    warrant = signer and Issuing(key_of(signer)).warrant(*terms)
    return Invite(
        address_of(link), GIFT if inviter in ("alice", ISSUER) else 0, DAY, grade, warrant
    )


def invite(world, inviter, *terms):
    world.send(inviter, offer(world, inviter, *terms))


def acceptance(world, name, link, serves=False):
    proof = key_of(link).sign(spell_proof(world.state.network, address_of(name)))
    return AcceptInvitation(address_of(link), proof, name, serves)


def accept(world, name, link, serves=False):
    world.send(name, acceptance(world, name, link, serves))
    return passes_gate(world.state, address_of(name))


def test_an_issuers_link_works_once_for_the_account_that_it_names(world):
    invite(world, ISSUER, "link", Grade.MEMBER, ISSUER)
    with pytest.raises(BadSignature):
        world.send("thief", acceptance(world, "zoe", "link"))
    with pytest.raises(NameUnavailable):
        accept(world, "Alice", "link")
    assert accept(world, "zoe", "link", serves=True)
    assert (world.get_balance("zoe"), JURORS.holds(world.state, address_of("zoe"))) == (GIFT, True)
    assert NAMES.require(world.state, address_of("zoe")).name == "zoe"
    with pytest.raises(WrongPhase):
        accept(world, "yann", "link")
    with pytest.raises(AlreadyDone):
        invite(world, ISSUER, "link")


def test_a_member_invites_only_guests_who_can_neither_serve_nor_invite(world):
    stolen = offer(world, ISSUER, "link", Grade.MEMBER, ISSUER)
    for payload, refusal in [
        (offer(world, "alice", "link", Grade.MEMBER), UnknownIssuer),
        (offer(world, "alice", "link", Grade.MEMBER, "alice"), UnknownIssuer),
        (stolen, BadSignature),
        (
            replace(offer(world, "alice", "link", Grade.MEMBER, ISSUER), grade=Grade.STEWARD),
            BadSignature,
        ),
    ]:
        with pytest.raises(refusal):
            world.send("alice", payload)
    invite(world, "alice", "link")
    with pytest.raises(NotTrusted):
        accept(world, "zoe", "link", serves=True)
    assert not accept(world, "zoe", "link")
    with pytest.raises(NotTrusted):
        invite(world, "zoe", "another link")


def test_a_steward_invites_members_but_no_steward_until_the_issuer_revokes_that(world):
    invite(world, ISSUER, "link", Grade.STEWARD, ISSUER)
    accept(world, "zoe", "link")
    invite(world, "zoe", "second", Grade.MEMBER)
    invite(world, "zoe", "third", Grade.MEMBER)
    assert accept(world, "yann", "second")
    for inviter, grade in (("zoe", Grade.STEWARD), ("yann", Grade.MEMBER)):
        with pytest.raises(UnknownIssuer):
            invite(world, inviter, "fourth", grade)
    [(tag, _)] = get_credentials(world.state, address_of("zoe"))
    world.send(ISSUER, Issuing(key_of(ISSUER)).revoke(world.state.network, tag, world.state.time))
    with pytest.raises(NotAllowed):
        accept(world, "xena", "third")


def test_the_credits_of_an_unused_invitation_come_back_but_not_its_place(world):
    places = world.state.params.identity.sponsorships_per_day
    for number in range(places):
        invite(world, "alice", f"link{number}")
    with pytest.raises(NotAllowed):
        world.send("William", WithdrawInvitation(address_of("link0")))
    world.send("alice", WithdrawInvitation(address_of("link0")))
    with pytest.raises(SponsorshipsUsedUp):
        invite(world, "alice", "one more")
    world.advance(DAY)
    assert world.get_balance("alice") == BALANCE
    for link, status in (("link0", "withdrawn"), ("link1", "expired")):
        with pytest.raises(WrongPhase, match=status):
            accept(world, "zoe", link)


@pytest.mark.parametrize(
    "name", ["william", "WiIIiam", "VVi11iarn", "Will.iam", "Reserve", "Ox4856"]
)
def test_a_look_alike_is_refused(world, name):
    with pytest.raises(NameUnavailable):
        world.send("alice", ChooseName(name))


@pytest.mark.parametrize(
    "name", ["Wіlliam", "0x4856", "A", "Ann ", "Ann\n", "A  B", "<b>", "x" * 33]
)
def test_what_is_no_name_is_no_record(world, name):
    with pytest.raises(MalformedRecord):
        world.send("alice", ChooseName(name))


def test_an_account_keeps_the_three_names_that_it_may_have(world):
    for name in ("Ann", "Anna", "ALICE"):
        world.send("alice", ChooseName(name))
    for account, name in (("alice", "Annie"), ("William", "Ann")):
        with pytest.raises(NameUnavailable):
            world.send(account, ChooseName(name))


def test_no_account_moves_to_a_key_that_has_accepted_an_invitation(world):
    """The newcomer would stay a juror, whose bonds and fees nobody could spend."""
    alice = address_of("alice")
    world.send("alice", ChooseGuardians((address_of("William"), address_of(ISSUER)), 2))
    world.send_all((name, RaiseAlarm(alice, address_of("zoe"))) for name in ("William", ISSUER))
    world.advance(world.state.params.identity.recovery_delay)
    invite(world, ISSUER, "link", Grade.MEMBER, ISSUER)
    accept(world, "zoe", "link", serves=True)
    with pytest.raises(KeyInUse):
        world.send("zoe", CompleteRecovery(alice))
