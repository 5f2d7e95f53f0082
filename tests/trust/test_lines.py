from itertools import combinations, pairwise, product
from random import Random

import numpy as np
import pytest
from msgspec.structs import replace

from jurat_devnet.lab.trust.rogues import FOUNDERS, SHAPES, Founding, ring
from jurat_devnet.world import World, address_of
from jurat_protocol.identity.gate import NotTrusted, check_gate
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.trust import steps
from jurat_protocol.trust.graph import Stance
from jurat_protocol.trust.lines import Search, index_vouches
from jurat_protocol.trust.refresh import count_missing_backers
from jurat_protocol.trust.scoring import VOTE
from jurat_protocol.values import DAY

AGEING = 9 * DAY
PARAMS = get_preset("real", 2).trust
CAPACITY = PARAMS.vouch_capacity


def list_backed(founding, names):
    state = founding.world.state
    return [name for name in names if not count_missing_backers(state, address_of(name))]


@pytest.mark.parametrize("shape", SHAPES)
def test_two_rogues_get_a_bounded_number_in_for_each_honest_vouch(shape):
    founding = Founding(rules=2)
    fakes = founding.sponsor(30, by=FOUNDERS[0])
    founding.vote(shape(FOUNDERS[:2], fakes))
    for vouches in (1, 2):
        founding.vote([(FOUNDERS[2], fakes[vouches - 1])])
        founding.wait(AGEING)
        founding.wait(DAY)
        assert vouches < len(list_backed(founding, fakes)) <= vouches * CAPACITY


def test_one_rogue_gets_a_bounded_number_in_when_two_members_vouch_for_two_fakes():
    founding = Founding(rules=2)
    fakes = founding.sponsor(60, by=FOUNDERS[0])
    founding.vote([*ring(FOUNDERS[:1], fakes), *product(FOUNDERS[1:], fakes[:2])])
    founding.wait(AGEING)
    assert 2 < len(list_backed(founding, fakes)) <= 4 * CAPACITY // 2


def test_rogues_who_are_no_seeds_gain_nothing_from_the_vouches_for_themselves():
    founding = Founding(rules=2)
    members = founding.sponsor(8, by=FOUNDERS[0], prefix="member")
    fakes, rogues = founding.sponsor(30, by=FOUNDERS[0]), members[:2]
    founding.vote([*product(FOUNDERS, members), *product(members[2:], rogues)])
    founding.vote([*ring(rogues, fakes), (members[2], fakes[0])])
    founding.wait(AGEING)
    assert len(list_backed(founding, fakes)) == CAPACITY


def test_the_gate_tells_one_who_has_three_vouches_that_a_line_is_lacking():
    founding = Founding(rules=2)
    hub, *others = founding.sponsor(CAPACITY + 1, by=FOUNDERS[0])
    founding.vote([*product(FOUNDERS, [hub]), *product([*FOUNDERS[:2], hub], others)])
    founding.wait(AGEING)
    [left_out] = set(others) - set(list_backed(founding, others))
    with pytest.raises(NotTrusted, match="lacks 1 of its lines of vouches"):
        check_gate(founding.world.state, address_of(left_out))


def test_no_room_is_freed_by_shifting_vouches_or_casting_them_anew():
    founding = Founding(rules=2)
    hub, *fakes = founding.sponsor(25, by=FOUNDERS[0])
    first, second, dupe = fakes[:12], fakes[12:], [(FOUNDERS[2], hub)]
    founding.vote([*product(FOUNDERS[:2], [hub, *fakes]), *dupe, *product([hub], first)])
    founding.wait(AGEING)
    backed = list_backed(founding, fakes)
    founding.vote([*dupe, *product([hub], first)], Stance.NONE)
    founding.vote([*dupe, *product([hub], second)])
    founding.wait(AGEING)
    assert list_backed(founding, fakes) == backed and len(backed) == CAPACITY - 1


def test_ten_generations_grow_from_nine_vouches_and_each_new_one_makes_room():
    founding = Founding(rules=2)
    members = founding.sponsor(36, by=FOUNDERS[0], prefix="member")
    generations = [FOUNDERS, *(members[n : n + 3] for n in range(0, 36, 3))]
    for voters, subjects in pairwise(generations):
        founding.vote(product(voters, subjects))
    founding.wait(AGEING)
    assert list_backed(founding, members) == members[:30]
    founding.vote(zip(FOUNDERS, generations[9], strict=True))
    founding.wait(AGEING)
    assert list_backed(founding, members) == members
    for stance, backed in (Stance.NONE, []), (Stance.TRUST, members):
        founding.vote(product(FOUNDERS, members[:3]), stance)
        founding.wait(AGEING)
        assert list_backed(founding, members) == backed


def test_a_community_grows_while_its_founders_vouch_for_one_in_five():
    founding, random = Founding(rules=2), Random(1)
    members = founding.sponsor(150, by=FOUNDERS[0], prefix="member")
    founding.vote(product(FOUNDERS, members[:5]))
    for start in range(5, 150, 5):
        known, wave = members[max(start - 25, 0) : start], members[start : start + 5]
        pairs = [(voter, each) for each in wave for voter in random.sample(known, 3)]
        founding.vote([*pairs, *((founder, random.choice(wave)) for founder in FOUNDERS)])
        founding.wait(AGEING)
    assert list_backed(founding, members) == members


def test_newcomers_for_whom_an_epoch_has_no_work_left_get_in_later(monkeypatch):
    monkeypatch.setattr(steps, "MAX_EPOCH_LOOKUPS", 1)
    founding = Founding(rules=2)
    params = founding.world.state.params
    params = replace(params, trust=replace(params.trust, work_per_block=1))
    founding.world = World.of(FOUNDERS, params=params)
    members = founding.sponsor(4, by=FOUNDERS[0], prefix="member")
    founding.vote(product(FOUNDERS, members))
    founding.wait(AGEING)
    assert 0 < len(list_backed(founding, members)) < 4
    for _ in range(3):
        founding.wait(DAY)
    assert list_backed(founding, members) == members


def test_the_search_finds_as_many_lines_as_the_smallest_cut_has_accounts():
    state, random, size, seen = World.of(FOUNDERS).state, Random(2), 12, set()
    for newcomer in range(size, size + 300):
        pairs = [p for p in product(range(size), range(4, size)) if random.random() < 0.17]
        pairs = [(a, b) for a, b in pairs if a != b]
        pairs += [(voter, newcomer) for voter in random.sample(range(size), 4)]

        def is_cut(cut, pairs=pairs, newcomer=newcomer):
            reached = {0, 1, 2, 3} - cut
            for _ in range(size):
                reached |= {b for a, b in pairs if a in reached} - cut
            return newcomer not in reached

        cuts = (cut for n in range(3) for cut in combinations(range(size), n) if is_cut(set(cut)))
        lacking = 3 - len(next(cuts, range(3)))
        index = index_vouches(np.array([(a, b, 1, 0) for a, b in pairs], VOTE))
        search = Search(state, [index], np.arange(newcomer + 1) < 4, np.zeros(size, np.int64))
        assert search.admit(newcomer, replace(PARAMS, vouch_capacity=1_000)) == lacking
        seen.add(lacking)
    assert seen >= {0, 1, 2}
