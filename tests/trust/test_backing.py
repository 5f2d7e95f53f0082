from itertools import pairwise, permutations, product, repeat

import pytest
from msgspec.structs import replace

from jurat_devnet.lab.trust.rogues import FOUNDERS, SHAPES, Founding, ring
from jurat_devnet.world import CONTRIBUTORS, World, address_of
from jurat_protocol.claims.accusing import Accuse, Charge
from jurat_protocol.identity.gate import NotTrusted, check_gate, get_hardened_trust
from jurat_protocol.params.identity import CredentialKind
from jurat_protocol.trust.graph import Stance
from jurat_protocol.trust.refresh import count_missing_backers
from jurat_protocol.values import DAY

AGEING = 9 * DAY


def test_version_1_lets_a_whole_ring_through():
    founding = Founding(rules=1)
    fakes = founding.sponsor(40, by=FOUNDERS[0])
    founding.vote(ring(FOUNDERS[:1], fakes))
    founding.wait(AGEING)
    assert founding.count_passing(fakes) == 40


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("rogues", [1, 2])
def test_one_or_two_founders_let_nobody_in(shape, rogues):
    founding = Founding(rules=2)
    fakes = founding.sponsor(25, by=FOUNDERS[0])
    founding.vote(shape(FOUNDERS[:rogues], fakes))
    for period in (AGEING, 350 * DAY):
        founding.wait(period)
        assert founding.count_passing(fakes) == 0
    founding.vote(permutations(FOUNDERS, 2))
    founding.wait(AGEING)
    assert founding.count_passing(fakes) == 0


def test_a_fake_that_got_in_brings_in_no_more_with_one_rogue():
    founding = Founding(rules=2)
    fakes = founding.sponsor(25, by=FOUNDERS[0])
    founding.vote([*ring(FOUNDERS[:1], fakes), *product(FOUNDERS[1:], fakes[:1])])
    founding.wait(AGEING)
    assert founding.count_passing(fakes) == founding.count_passing(fakes[:1]) == 1
    assert get_hardened_trust(founding.world.state, address_of(fakes[5])) > 550_000
    with pytest.raises(NotTrusted, match="lacks 2 of its lines of vouches"):
        check_gate(founding.world.state, address_of(fakes[5]))


def grow(founding):
    """Three generations, each vouched for by the one before."""
    members = founding.sponsor(7, by=FOUNDERS[0], prefix="member")
    generations = FOUNDERS, members[:3], members[3:6], members[6:]
    for voters, subjects in pairwise(generations):
        founding.vote(product(voters, subjects))
    return members


@pytest.mark.parametrize("rules", [1, 2])
def test_three_trusted_members_let_a_newcomer_in_as_soon_under_either_version(rules):
    founding = Founding(rules)
    members = grow(founding)
    founding.wait(5 * DAY)
    assert founding.count_passing(members) == 0
    founding.wait(3 * DAY)
    assert founding.count_passing(members[:6]) == 6
    # The last one's vouchers have a lower graph score, which its age must make up for.
    assert founding.count_passing(members[6:]) == 0
    founding.wait(30 * DAY)
    assert founding.count_passing(members) == 7


def test_one_founder_cannot_put_everyone_out_but_a_ring_does_not_hold_itself_up():
    founding = Founding(rules=2)
    members = grow(founding)
    founding.vote(product(members[3:], members[:3]))
    founding.wait(120 * DAY)
    founding.vote(product(FOUNDERS[:1], members[:3]), Stance.NONE)
    founding.wait(AGEING)
    assert founding.count_passing(members) == 7
    founding.vote(product(FOUNDERS[1:2], members[:3]), Stance.NONE)
    founding.wait(DAY)
    assert founding.count_passing(members) == 0


@pytest.mark.parametrize("work", [1, 1_000_000])
def test_verified_members_back_others_however_slow_the_refresh(work):
    founding = Founding(rules=2)
    params = founding.world.state.params
    params = replace(params, trust=replace(params.trust, work_per_block=work))
    world = founding.world = World.of(FOUNDERS, params=params)
    world.sponsor("ann", "newcomer")
    backers = FOUNDERS[0], CONTRIBUTORS[0], "ann"
    founding.vote([*product(FOUNDERS[:1], backers[1:]), *product(backers, ["newcomer"])])
    founding.wait(AGEING)
    assert count_missing_backers(world.state, address_of("newcomer")) == 1
    world.send("ann", world.issue("ann", CredentialKind.EMAIL, "ann@reuters.com"))
    founding.wait(DAY)
    assert count_missing_backers(world.state, address_of("newcomer")) == 0


def test_a_ring_that_a_dupe_let_in_falls_with_one_of_its_two_rogues():
    founding = Founding(rules=2)
    params = founding.world.state.params
    world = founding.world = World.of(FOUNDERS, [f"juror{n}" for n in range(31)], params)
    fakes = founding.sponsor(12, by=FOUNDERS[0])
    founding.vote([*ring(FOUNDERS[:2], fakes), (FOUNDERS[2], fakes[0])])
    founding.wait(120 * DAY)
    founding.vote([(FOUNDERS[2], fakes[0])], Stance.NONE)
    founding.wait(DAY)
    assert founding.count_passing(fakes) == params.trust.vouch_capacity
    case = world.send(FOUNDERS[2], Accuse(address_of(FOUNDERS[0]), Charge.FAKE, "It runs a ring."))
    world.advance(params.claims.answer_period)
    world.do_duties()
    world.vote(case, repeat("uphold"))
    founding.wait(AGEING)
    founding.wait(DAY)
    assert founding.count_passing(fakes) == 0
