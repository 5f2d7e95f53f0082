from importlib import import_module
from pkgutil import walk_packages

import pytest
from msgspec.structs import replace

import jurat_protocol
from jurat_devnet.world import CONTRIBUTORS, World, address_of, make_genesis
from jurat_protocol.beacon.draws import Draw
from jurat_protocol.catalogue import duties_of
from jurat_protocol.clauses import Clause
from jurat_protocol.deadlines import Deadline
from jurat_protocol.duties import DutySource
from jurat_protocol.errors import AlreadyDone, NotAllowed, WrongPhase
from jurat_protocol.governance import versions
from jurat_protocol.governance.motions import Motion
from jurat_protocol.governance.validators import Engine
from jurat_protocol.governance.versions import (
    RULES_VERSION,
    RulesStarted,
    RulesTooNew,
    SignalReadiness,
    Upgrade,
)
from jurat_protocol.growth import as_of
from jurat_protocol.juries.model import Purpose
from jurat_protocol.kinds import Kind
from jurat_protocol.records import UnknownKind, derive_unsigned_id, read_record
from jurat_protocol.rulebooks import LATEST, RULEBOOKS
from jurat_protocol.transition import process_record
from tests.protocol.test_governance import enact, member

NEXT = RULES_VERSION + 1
READY = SignalReadiness(NEXT)


def found(rules, params=None):
    genesis = make_genesis(["alice"], params=params, rules=rules)
    validators = tuple(map(member, CONTRIBUTORS))
    return World(replace(genesis, engine=Engine.COMETBFT, validators=validators))


def run_to(world, height):
    while world.tip.head.height < height:
        world.run_block()
    return world.state.rules.version


def test_all_that_the_mechanisms_declare_is_in_a_rulebook():
    modules = walk_packages(jurat_protocol.__path__, "jurat_protocol.")
    values = [each for module in modules for each in vars(import_module(module.name)).values()]
    sorts = (Kind, Deadline, Draw, Purpose, DutySource, Clause)
    declared = [getattr(each, "purpose", each) for each in values]
    named = [e for b in RULEBOOKS.values() for sort in b.entries.values() for e in sort.values()]
    assert [each.name for each in declared if isinstance(each, sorts) and each not in named] == []
    assert list(RULEBOOKS) == list(range(1, NEXT))


@pytest.mark.parametrize("book", RULEBOOKS.values(), ids=RULEBOOKS)
def test_a_kind_has_one_payload_in_every_version_and_each_preset_founds_a_network(book):
    for name, kind in book.get_all(Kind).items():
        assert as_of(kind.payload_type, book.version) == LATEST.get_all(Kind)[name].payload_type
    for params in book.presets.values():
        assert found(book.version, params).state.rules is book


def test_a_later_kind_is_unknown_until_its_version_starts():
    world = found(rules=1)
    enact(world, Motion(upgrade=Upgrade(2, height=10)))
    assert run_to(world, 8) == 1
    raw = world.sign("operator1", READY)
    with pytest.raises(UnknownKind, match="runs version 1"):
        process_record(world.state, read_record(world.state.network, raw))
    [before], [after] = world.run_block([raw]).receipts, world.run_block([raw]).receipts
    assert (before.code, before.id) == (UnknownKind.code, derive_unsigned_id(raw))
    assert after.code == WrongPhase.code
    assert run_to(world, 12) == 2
    assert world.get_events(RulesStarted) == [RulesStarted(2)]


def test_an_upgrade_waits_for_over_two_thirds_and_then_stops_a_node_that_is_too_old():
    world = found(RULES_VERSION)
    enact(world, Motion(upgrade=Upgrade(NEXT, height=10)))
    [duty] = duties_of(world.state, address_of("operator1"))
    assert (duty.kind, duty.answer) == (READY.kind, None)
    world.send_all((name, READY) for name in CONTRIBUTORS[:2])
    for name, refusal in (("operator1", AlreadyDone), ("alice", NotAllowed)):
        with pytest.raises(refusal):
            world.send(name, READY)
    assert run_to(world, 20) == RULES_VERSION
    world.send("operator3", READY)
    with pytest.raises(RulesTooNew, match=f"Block 22 starts rules version {NEXT}"):
        world.run_block()


def test_nodes_that_have_the_next_version_signal_by_themselves(monkeypatch):
    monkeypatch.setattr(versions, "RULES_VERSION", NEXT)
    monkeypatch.setitem(RULEBOOKS, NEXT, LATEST.succeed(LATEST.presets, lambda _: None))
    world = found(RULES_VERSION)
    enact(world, Motion(upgrade=Upgrade(NEXT, height=10)))
    world.do_duties()
    assert [run_to(world, 9), run_to(world, 10)] == [RULES_VERSION, NEXT]
