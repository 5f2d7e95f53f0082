"""A draw that only notes its seeds, and a world that has it."""

from msgspec.structs import replace

from jurat_devnet.world import BALANCE, CONTRIBUTORS, World, address_of, make_genesis
from jurat_protocol.beacon.draws import draw
from jurat_protocol.beacon.seats import get_stake_purse
from jurat_protocol.catalogue import duties_of
from jurat_protocol.genesis import GenesisAccount
from jurat_protocol.governance.versions import RULES_VERSION
from jurat_protocol.ledger.money import get_balance
from jurat_protocol.params import QUICK
from jurat_protocol.rulebooks import RULEBOOKS
from jurat_protocol.values import DAY, derive_id

PARAMS = QUICK.beacon
SEEDS = {}


@draw("test.draw")
def note_seed(_, subject, seed):
    assert subject not in SEEDS
    SEEDS[subject] = seed


def found(monkeypatch, rules=RULES_VERSION, contributors=4):
    for version, book in RULEBOOKS.items():
        monkeypatch.setitem(RULEBOOKS, version, book.adding(note_seed))
    SEEDS.clear()
    genesis = make_genesis(["alice"], rules=rules)
    others = [each for each in genesis.accounts if not each.beacon]
    names = [f"operator{n + 1}" for n in range(max(contributors, len(CONTRIBUTORS)))]
    operators = [
        GenesisAccount(address_of(name), BALANCE, name, beacon=n < contributors)
        for n, name in enumerate(names)
    ]
    return World(replace(genesis, accounts=(*others, *operators)))


def request(world, number=0, within=DAY):
    subject = derive_id("test", number)
    note_seed.request(state := world.state, subject, within)
    world.backend.commit(list(state.changes()))
    return subject


def answer_of(world, name):
    [duty] = duties_of(world.state, address_of(name))
    return duty.answer(world.get_key(name))


def stake_of(world, name):
    return get_balance(world.state, get_stake_purse(address_of(name)))
