"""Random deposits, withdrawals, handovers and freezes on a real anvil, beside a plain model."""

import random
from collections import Counter

import pytest

from jurat_devnet.contracts.rig import Keyring, Limits, Rig, make_key
from jurat_node.vault.endpoint import Reverted
from jurat_protocol.values import CREDIT
from jurat_protocol.vault import messages

STEPS = 250
DAY_S = 86_400
LIMITS = Limits(cap=600 * CREDIT, daily_limit=150 * CREDIT)
PAYEES = [make_key("payee", number).address for number in range(3)]


class Play:
    """An honest network's side of the vault. Any step may be refused, and none may do harm."""

    def __init__(self, anvil, seed):
        self.random = random.Random(seed)
        self.rig = Rig(anvil, self.make_signers(), LIMITS, decimals=(6, 18)[seed % 2])
        self.scale = self.rig.vault.call("scale")
        self.successors = self.rig.signers
        self.supply, self.inbox, self.fee = 0, messages.EMPTY_INBOX, 0
        self.owed, self.sizes, self.payments = {}, [], []
        self.is_frozen = False

    def make_signers(self):
        powers = [self.random.randint(1, 9) for _ in range(self.random.randint(1, 5))]
        return Keyring(f"set {self.random.random()}", powers)

    def deposit(self):
        rig, amount = self.rig, self.random.randint(1, 200 * CREDIT)
        [event] = rig.vault.decode_events("Deposited", rig.deposit(amount).logs)
        assert not self.is_frozen and amount * 0.98 < event.fields["amount"] <= amount
        self.inbox = messages.extend_inbox(self.inbox, **event.fields)
        self.supply += event.fields["amount"]

    def withdraw(self):
        if self.supply:
            amount = self.random.randint(1, self.supply)
            self.supply -= amount
            self.owed[self.rig.withdraw(self.random.choice(PAYEES), amount)] = amount

    def post(self):
        self.rig.post()
        self.sizes.append(self.rig.frontier.size)

    def claim(self):
        """Paid withdrawals and cancelled roots are among those tried."""
        if self.sizes:
            size = self.random.choice(self.sizes[-3:])
            self.collect(self.random.choice(list(self.owed)[:size][-4:]), size)

    def collect(self, withdrawal, size):
        receipt = self.rig.claim(withdrawal, size)
        [event] = self.rig.vault.decode_events("Paid", receipt.logs)
        self.owed[withdrawal] -= event.fields["amount"]
        assert not self.is_frozen and self.owed[withdrawal] == event.fields["left"]
        time = self.rig.anvil.endpoint.get_block(receipt.block).timestamp
        self.payments.append((time, event.fields["amount"]))

    def wait(self):
        self.rig.anvil.advance(self.random.randint(1, DAY_S // 2))
        self.rig.anvil.mine(self.random.randint(1, LIMITS.delay_blocks))

    def announce(self):
        successors = self.make_signers()
        self.rig.announce(successors)
        self.successors = successors

    def hand_over(self):
        self.rig.hand_over(self.successors)

    def freeze(self):
        self.rig.freeze()
        self.is_frozen = True

    def unfreeze(self):
        self.rig.unfreeze(self.random.choice([self.rig.signers, self.make_signers()]))
        self.is_frozen = False

    def change_fee(self):
        self.fee = 10_000 - self.fee
        self.rig.token.send(self.rig.user, "setFee", self.fee)

    def check_backing(self):
        status = self.rig.status
        owed = self.supply + sum(self.owed.values())
        assert status.deposited - status.paid == owed <= LIMITS.cap
        # What is below a unit in each deposit stays behind, and may add up.
        assert owed <= status.held <= owed + (status.deposits if self.scale > 1 else 0)
        assert (status.inbox, status.era) == (self.inbox, self.rig.era)
        assert status.signers == messages.hash_signers(self.rig.signers.signers)

    def drain(self):
        if self.is_frozen:
            self.unfreeze()
        self.owed[self.rig.withdraw(PAYEES[0], self.supply)], self.supply = self.supply, 0
        self.post()
        self.rig.wait_out_delay()
        for withdrawal in self.owed:
            while self.owed[withdrawal]:
                self.rig.anvil.advance(DAY_S)
                self.collect(withdrawal, None)


WEIGHTS = {
    Play.deposit: 5,
    Play.withdraw: 4,
    Play.post: 4,
    Play.claim: 10,
    Play.wait: 5,
    Play.announce: 1,
    Play.hand_over: 2,
    Play.freeze: 1,
    Play.unfreeze: 4,
    Play.change_fee: 1,
}


@pytest.mark.parametrize("seed", [1, 2])
def test_the_vault_holds_what_it_owes_and_can_always_be_emptied(anvil, seed):
    play, done = Play(anvil, seed), Counter()
    for step in play.random.choices(list(WEIGHTS), list(WEIGHTS.values()), k=STEPS):
        try:
            step(play)
            done[step] += 1
        except Reverted as error:
            assert error.name not in ("", "Panic", "Unbacked", "WrongSignature", "NoQuorum")
        play.check_backing()
    assert done.keys() == WEIGHTS.keys() and len(play.payments) >= 5

    play.drain()
    play.check_backing()
    assert play.rig.status.paid == play.rig.status.deposited
    for first, (start, _) in enumerate(play.payments):
        total = 0
        for time, amount in play.payments[first:]:
            total += amount
            assert total * DAY_S <= LIMITS.daily_limit * (DAY_S + time - start)
