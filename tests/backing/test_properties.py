"""The backing holds whatever the order of deposits, lies, withdrawals, handovers and freezes."""

from contextlib import suppress
from random import Random

import pytest

from jurat_devnet.backed import list_bridge_keys
from jurat_devnet.world import CONTRIBUTORS, address_of, name_of
from jurat_protocol.catalogue import check_invariants
from jurat_protocol.errors import Refusal
from jurat_protocol.governance.validators import get_latest_era
from jurat_protocol.ledger.money import get_supply
from jurat_protocol.signatures import recover_hash_signer
from jurat_protocol.values import CREDIT
from jurat_protocol.vault.books import DEPOSITS, WITHDRAWALS, Deposit
from jurat_protocol.vault.checkpoints import get_signed_checkpoint
from jurat_protocol.vault.deposits import ReportDeposit, count_deposits
from jurat_protocol.vault.handovers import ReportEra, get_handover
from jurat_protocol.vault.messages import VaultSigner, digest_checkpoint, hash_withdrawal
from jurat_protocol.vault.outbox import get_path
from jurat_protocol.vault.signers import SignerSet, get_custody, get_reporters
from jurat_protocol.vault.terms import get_domain
from jurat_protocol.vault.tree import follow_path
from jurat_protocol.vault.withdrawals import Withdraw
from tests.backing.support import bridge, change_validators, finish_handover, make_backed, offer

PEOPLE = ("alice", "bob", "carol")
LIAR, THIEF = bridge(CONTRIBUTORS[0]), address_of("thief")
STEPS = 200


class Run:
    """At least four validators sit, and one of them lies. Payments are checked as a vault would."""

    def __init__(self, seed):
        self.rng, self.world = Random(seed), make_backed(seed=seed)
        self.vault, self.paid = self.world.vault, {}
        self.world.offline = {LIAR}
        for name in PEOPLE:
            offer(self.world, name)

    @property
    def held(self):
        return sum(each.amount for each in self.vault.deposits) - sum(self.paid.values())

    def deposit(self):
        self.vault.deposit(address_of(self.rng.choice(PEOPLE)), self.rng.randrange(20 * CREDIT))

    def withdraw(self):
        asked = Withdraw(self.rng.randbytes(20), self.rng.randrange(10 * CREDIT))
        with suppress(Refusal):
            self.world.send(self.rng.choice(PEOPLE), asked)

    def look(self):
        """Some validators send some of what they owe, in any order."""
        state = self.world.state
        owed = [
            self.world.sign(name_of(key.address), payload)
            for key in list_bridge_keys(state)
            if name_of(key.address) != LIAR
            for payload in self.vault.list_owed(state, key)
        ]
        self.world.run_block(self.rng.sample(owed, self.rng.randint(len(owed) // 2, len(owed))))

    def lie(self):
        state = self.world.state
        false = Deposit(count_deposits(state) + self.rng.randrange(3), THIEF, THIEF, CREDIT)
        coup = SignerSet(get_custody(state).era + 1, (VaultSigner(THIEF, 1),))
        with suppress(Refusal):
            self.world.send(LIAR, self.rng.choice((ReportDeposit(false), ReportEra(coup))))

    def govern(self):
        sitting = [each.name for each in get_latest_era(self.world.state).members]
        name = self.rng.choice((*CONTRIBUTORS[1:], *PEOPLE))
        if name not in sitting:
            change_validators(self.world, add=[name])
        elif len(sitting) > 4:
            change_validators(self.world, remove=[name])

    def hand_over(self):
        self.vault.hand_over(self.world.state)

    def unfreeze(self):
        self.vault.begin_era(self.vault.eras[-1].signers)

    def pay(self):
        state, obeyed = self.world.state, self.vault.eras[-1]
        if (signed := get_signed_checkpoint(state)) is None or signed.era != obeyed.era:
            return
        digest = digest_checkpoint(get_domain(state), obeyed.era, signed.root, signed.size)
        slots = zip(obeyed.signers, signed.signatures, strict=True)
        backers = [by for by, slot in slots if slot and by.key == recover_hash_signer(digest, slot)]
        assert 3 * len(backers) > 2 * len(obeyed.signers)
        for _, made in WITHDRAWALS.under(state, b""):
            if made.number < signed.size:
                leaf = hash_withdrawal(made.number, made.destination, made.amount)
                assert follow_path(leaf, get_path(state, made.number, signed.size)) == signed.root
                self.paid[made.number] = made.amount

    def check(self):
        state = self.world.state
        check_invariants(state)
        minted = [each.deposit for _, each in DEPOSITS.under(state, b"")]
        assert minted == self.vault.deposits[: len(minted)]
        assert get_custody(state) in self.vault.eras
        made = (each for _, each in WITHDRAWALS.under(state, b""))
        unpaid = sum(each.amount for each in made if each.number not in self.paid)
        unminted = sum(each.amount for each in self.vault.deposits[len(minted) :])
        assert self.held == get_supply(state) + unpaid + unminted


WEIGHTS = {
    Run.deposit: 4,
    Run.withdraw: 4,
    Run.look: 8,
    Run.lie: 3,
    Run.govern: 1.5,
    Run.hand_over: 3,
    Run.unfreeze: 0.3,
    Run.pay: 2,
}


@pytest.mark.parametrize("seed", range(4))
def test_the_vault_holds_the_supply_and_what_is_on_its_way(seed):
    run = Run(seed)
    for step in run.rng.choices(list(WEIGHTS), WEIGHTS.values(), k=STEPS):
        step(run)
        run.check()

    for _ in range(2):
        finish_handover(run.world)
    run.pay()
    state = run.world.state
    assert run.held == get_supply(state) > 0
    assert (get_handover(state), get_custody(state).signers) == (None, get_reporters(state))
    assert run.paid and len({each.signers for each in run.vault.eras}) > 1
