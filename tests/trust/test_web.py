from contextlib import closing
from random import Random

import numpy as np
import pytest
from msgspec.structs import replace

from jurat_devnet.lab.trust.pagerank import build_graph, compute_pagerank, measure_gap
from jurat_devnet.lab.trust.sybils import play_paper, play_siege
from jurat_devnet.world import CONTRIBUTORS, World, address_of
from jurat_node.analysis.trust.viewpoint import NobodyTrusted, Viewpoint
from jurat_protocol.catalogue import check_invariants
from jurat_protocol.errors import AlreadyDone, NotAllowed
from jurat_protocol.governance.motions import Motion
from jurat_protocol.governance.proposals import Propose
from jurat_protocol.governance.settings import Setting
from jurat_protocol.identity.gate import passes_gate
from jurat_protocol.identity.vector import compute_time_score
from jurat_protocol.ledger.accounts import UnknownAccount
from jurat_protocol.params import QUICK
from jurat_protocol.transition import apply
from jurat_protocol.trust.eigentrust import ALL_TRUST, compute_shares
from jurat_protocol.trust.graph import Stance
from jurat_protocol.trust.refresh import REFRESH, get_all_scores, get_epoch, get_peer_and_graph
from jurat_protocol.trust.scoring import PeerAndGraph, scale_shares
from jurat_protocol.trust.votes import CastVote, TooManyVotes
from jurat_protocol.values import DAY, WHOLE, encode
from jurat_storage.store import Store

PARAMS = replace(QUICK.trust, epoch=DAY)


def make_world(members=("alice", "bob", "carol"), **changes):
    return World.of(members, params=replace(QUICK, trust=replace(PARAMS, **changes)))


def vote(world, pairs, stance=Stance.TRUST):
    world.send_all((voter, CastVote(address_of(subject), stance)) for voter, subject in pairs)


def wait(world, period):
    target = world.state.now + period
    world.advance(period)
    while get_epoch(world.state).as_of < target:
        world.run_block()


def scores_of(world, name):
    return get_peer_and_graph(world.state, address_of(name))


def make_links(size, degree, seed=0):
    pairs = np.unique(np.random.default_rng(seed).integers(size, size=(size * degree, 2)), axis=0)
    return pairs[pairs[:, 0] != pairs[:, 1]].T.astype(np.int32)


@pytest.mark.parametrize(("size", "degree"), [(2, 1), (30, 1), (500, 2), (500, 20)])
def test_eigentrust_agrees_with_networkx(size, degree):
    links, seeds = make_links(size, degree), np.arange(2)
    shares = compute_shares(links, size, seeds, PARAMS.restart)
    ranks = compute_pagerank(build_graph(links, size), seeds, PARAMS.restart)
    assert measure_gap(shares, ranks) < 1e-8
    assert ALL_TRUST - len(seeds) < shares.sum() <= ALL_TRUST


def test_the_hardened_graph_score_of_a_typical_account_stays_high_at_any_size():
    def median_score(size):
        shares = compute_shares(make_links(size, 10), size, np.arange(5), PARAMS.restart)
        return np.median(scale_shares(shares, PARAMS)) / WHOLE

    # The median raw share falls more than a thousandfold over these sizes.
    assert all(median_score(size) > 0.5 for size in (30, 1_000, 100_000))
    assert median_score(1_000) < 1


def test_the_time_score():
    ages = [compute_time_score(days * DAY, PARAMS) / WHOLE for days in (29, 30, 75, 120, 999)]
    assert ages == [0, 0.5, 0.75, 1, 1]


def test_a_pair_has_one_vote_which_ages_decays_changes_and_goes():
    world = make_world()
    vote(world, [("alice", "carol")])
    wait(world, 6 * DAY)
    assert scores_of(world, "carol").peer == 0
    wait(world, 2 * DAY)
    assert scores_of(world, "carol").peer == WHOLE
    wait(world, 365 * DAY)
    vote(world, [("bob", "carol")], Stance.DISTRUST)
    wait(world, 8 * DAY)
    assert scores_of(world, "carol").peer == (1 - 2) * WHOLE // 3
    vote(world, [("bob", "carol")])
    wait(world, 8 * DAY)
    assert scores_of(world, "carol").peer == WHOLE
    vote(world, [("alice", "carol"), ("bob", "carol")], Stance.NONE)
    wait(world, DAY)
    assert scores_of(world, "carol").peer == WHOLE // 2
    check_invariants(world.state)


def test_votes_that_are_refused():
    world = make_world(max_votes=1)
    vote(world, [("alice", "bob")])
    for refusal, subject in [
        (AlreadyDone, "bob"),
        (NotAllowed, "alice"),
        (UnknownAccount, "nobody"),
        (TooManyVotes, "carol"),
    ]:
        with pytest.raises(refusal):
            vote(world, [("alice", subject)])
    vote(world, [("alice", "bob")], Stance.NONE)
    vote(world, [("alice", "carol")])


def test_vouches_from_the_trusted_open_the_gate_in_time_and_distrust_closes_it():
    world = make_world()
    world.sponsor("erin")
    vote(world, [(seed, "erin") for seed in CONTRIBUTORS[:3]])
    wait(world, 6 * DAY)
    assert not passes_gate(world.state, address_of("erin"))
    wait(world, 2 * DAY)
    assert passes_gate(world.state, address_of("erin"))
    vote(world, [(CONTRIBUTORS[3], "erin")], Stance.DISTRUST)
    wait(world, 8 * DAY)
    assert not passes_gate(world.state, address_of("erin"))


@pytest.mark.slow
def test_a_slow_refresh_ignores_later_votes_and_survives_a_restart_after_every_block(tmp_path):
    names = [*CONTRIBUTORS, *(f"member{n}" for n in range(40))]
    world = make_world(names[4:], work_per_block=1, min_vote_age=0)
    pairs = Random(0).sample([(a, b) for a in names for b in names if a != b], 700)
    vote(world, pairs[:600])
    vote(world, pairs[600:650], Stance.DISTRUST)
    wait(world, DAY)
    expected = Viewpoint(world.state, None, {}).compute_scores()

    world.advance(DAY)
    epoch, blocks = get_epoch(world.state).number, 0
    while REFRESH.get(world.state, b""):
        vote(world, [pairs[650 + blocks]]) if blocks < 50 else world.run_block()
        blocks += 1
    assert blocks > 20 and get_epoch(world.state).number == epoch + 1
    assert np.array_equal(get_all_scores(world.state), expected)

    for time_ns, records in world.log:
        with closing(Store(tmp_path, world.genesis)) as store:
            store.append(apply(store.rows, store.tip, time_ns, records), records)
    assert store.tip == world.tip


def test_an_own_view_with_private_votes_and_paths():
    world = make_world(["alice", "bob", "carol", "dave", "erin"])
    vote(world, [("alice", "bob"), ("bob", "carol"), ("carol", "dave"), ("bob", "dave")])
    state = world.state

    def view(**private):
        stances = {address_of(name): stance for name, stance in private.items()}
        return Viewpoint(state, address_of("alice"), stances)

    def share(viewpoint, name):
        return viewpoint.compute_scores()[viewpoint.find_number(state, address_of(name)), 0]

    paths = view().find_paths(view().find_number(state, address_of("dave")))
    assert [len(path.accounts) for path in paths] == [2, 3]
    assert [path.strength for path in paths] == pytest.approx([0.2 * 0.4, 0.2 * 0.4 * 0.8])
    assert share(view(), "carol") > 0 == share(view(carol=Stance.DISTRUST), "carol")
    assert share(view(erin=Stance.TRUST), "erin") > 0
    with pytest.raises(NobodyTrusted):
        view(bob=Stance.DISTRUST)


def test_the_papers_experiment():
    result = play_paper(seed=0)
    assert result.journalists == pytest.approx(0.225, abs=0.001)
    assert result.sybils < 0.001


@pytest.mark.slow
def test_patient_sybils_gain_nothing_by_their_number():
    few, many = play_siege(50, seed=0), play_siege(400, seed=0)
    for siege in (few, many):
        assert siege.paper_score >= 0.5
        assert siege.passing == 0 and siege.largest_honest_shift <= 0.001
        assert siege.passing_with_three_vouches <= 3 and siege.journalists_passing == 10
    assert many.passing_with_best_core == few.passing_with_best_core == 0


def test_nobody_keeps_a_score_once_governance_has_removed_every_seed():
    world = make_world()
    vote(world, [(CONTRIBUTORS[0], "alice")])
    wait(world, DAY)
    assert scores_of(world, "alice").hardened_graph
    motion = Motion(settings=(Setting("trust.seeds", encode([])),))
    world.send(CONTRIBUTORS[0], Propose("The seeds' keys were stolen.", motion))
    world.advance(DAY)
    assert scores_of(world, "alice") == PeerAndGraph()
    assert len(get_all_scores(world.state)) == 0
