import pytest
from msgspec.structs import replace

from jurat_devnet.simulator import run
from jurat_devnet.simulator.run import Fault, needs_vault, open_simulation
from jurat_devnet.simulator.scene import ACTORS
from jurat_protocol import transition
from jurat_protocol.catalogue import KINDS
from jurat_protocol.claims.model import CHALLENGES, CLAIMS
from jurat_protocol.juries.model import PANEL_COUNTS, PANELS, SeatStatus, get_latest_panel
from jurat_protocol.ledger import transfers
from jurat_protocol.ledger.money import BALANCES, charge, get_balance
from jurat_protocol.markets.model import MARKETS
from jurat_protocol.posts import POSTS
from jurat_storage.store import Store


def simulate(seed, records, **options):
    with open_simulation(seed, **options) as simulation:
        return simulation.run(records)


def test_every_kind_has_an_actor():
    assert {kind for actor in ACTORS for kind in actor.kinds} == set(KINDS)


def test_a_small_run_has_every_kind_accepted_and_every_cheat_refused(full_run):
    report, recording = full_run
    unseen = {tally.kind for tally in report.kinds if not tally.accepted}
    assert unseen == set(filter(needs_vault, KINDS))
    assert all(report.cheats.values())
    accepted = sum(tally.accepted for tally in report.kinds)
    logged = sum(len(block.records) for block in recording.blocks)
    assert accepted + sum(report.refusals.values()) == report.records == logged


def test_a_backed_run_has_the_kinds_of_the_vault_accepted_too():
    with open_simulation(0, replicas=2, actions=8, is_backed=True) as simulation:
        while any(map(needs_vault, simulation.missing_kinds)):
            assert simulation.records < 10_000, simulation.missing_kinds
            simulation.run(simulation.records + 500)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_short_seeds_survive_their_crashes(seed):
    assert simulate(seed, 1_000, actions=5).crashes


def test_a_run_crosses_an_upgrade_with_cases_open(full_run):
    report, recording = full_run
    [crossing] = report.upgrades
    assert (recording.genesis.rules_version, crossing.version) == (1, 2)
    assert 100 < crossing.records < report.records and crossing.open_panels and report.crashes


def test_the_seed_decides_the_log_whatever_the_replicas_do():
    two, four, other = (simulate(s, 300, replicas=n) for s, n in [(4, 2), (4, 4), (5, 2)])
    assert two.state_hash == four.state_hash != other.state_hash


def mint(state, _, to, amount, __):
    BALANCES.put(state, to, get_balance(state, to) + 1)


def pay_in_silence(state, *payment):
    charge(state, *payment)
    state.events.pop()


@pytest.mark.parametrize(
    ("module", "name", "bug", "finding"),
    [
        (transfers, "charge", mint, "the purses hold"),
        (transfers, "charge", pay_in_silence, "than the events say"),
        (transition, "spend_id", lambda *_: None, "the cheat (replay|bad_expiry) was accepted"),
    ],
)
def test_a_planted_bug_in_the_rules_is_found(monkeypatch, module, name, bug, finding):
    monkeypatch.setattr(module, name, bug)
    with pytest.raises(Fault, match=rf"Seed 1 fails in block \d+: .*{finding}"):
        simulate(1, 2_000)


def tip_an_escrow(table):
    def bug(state, payer, to, amount, reason):
        charge(state, payer, to, amount, reason)
        for case, _ in table.under(state, b"", limit=1):
            charge(state, payer, case, 1, reason)

    return bug


def lose_a_posts_panel(state, *payment):
    charge(state, *payment)
    for post, _ in POSTS.under(state, b"", limit=1):
        PANEL_COUNTS.delete(state, post)


def seat_a_challenger(state, *payment):
    charge(state, *payment)
    for _, challenge in CHALLENGES.under(state, b""):
        panel = get_latest_panel(state, challenge.claim)
        if challenge.hearings and challenge.verdict is None and panel.seats:
            seat = replace(panel.seats[0], juror=challenge.challenger, status=SeatStatus.ABSENT)
            PANELS.put(state, panel.id, replace(panel, seats=(*panel.seats, seat)))


@pytest.mark.parametrize(
    ("bug", "finding"),
    [
        (tip_an_escrow(CLAIMS), "the escrow of"),
        (tip_an_escrow(MARKETS), "would owe"),
        (lose_a_posts_panel, "is in the wrong phase"),
        (seat_a_challenger, "a party to challenge"),
    ],
)
def test_a_long_run_finds_a_broken_case_in_the_same_block(monkeypatch, bug, finding):
    """None of these bugs changes the row of the case that it breaks."""
    monkeypatch.setattr(transfers, "charge", bug)
    faults = []
    for short_log_records in (run.SHORT_LOG_RECORDS, 0):
        monkeypatch.setattr(run, "SHORT_LOG_RECORDS", short_log_records)
        with pytest.raises(Fault, match=finding) as fault:
            simulate(1, 2_000)
        faults.append(str(fault.value))
    assert faults[0] == faults[1]


def test_a_rule_that_differs_between_replicas_is_found(monkeypatch):
    steps = iter(range(1_000))
    monkeypatch.setattr(transition, "tick", lambda state, *_: setattr(state, "now", next(steps)))
    with pytest.raises(Fault, match="two replicas differ"):
        simulate(1, 100)


def test_a_write_that_the_hash_does_not_cover_is_found():
    with open_simulation(1) as simulation:
        simulation.cluster.leader.store.database.write([(b"i/stray", b"")])
        with pytest.raises(Fault, match="databases differ"):
            simulation.run(100)


def test_what_a_crash_loses_is_found(monkeypatch):
    def close_and_lose_the_balances(store):
        lost = store.database.scan(b"s/balance/", b"s/balance0")
        store.database.write([(key, None) for key, _ in lost])
        store.database.close()

    monkeypatch.setattr(Store, "close", close_and_lose_the_balances)
    with pytest.raises(Fault):
        simulate(1, 1_000, actions=5)
