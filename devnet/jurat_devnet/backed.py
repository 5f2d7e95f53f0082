"""A backed network in memory, beside a model of its vault, for tests, labs and the simulator.

The model has no delay and no limits. The real contract is played on anvil.
"""

from collections.abc import Iterable, Iterator, Sequence

from msgspec.structs import replace

from jurat_devnet.world import CONTRIBUTORS, MAX_DUTY_BLOCKS, World, address_of, key_of, name_of
from jurat_protocol.beacon.seats import Restake
from jurat_protocol.genesis import Genesis, get_vault_signers
from jurat_protocol.governance.validators import Member
from jurat_protocol.kinds import Payload
from jurat_protocol.signatures import Key
from jurat_protocol.state import State
from jurat_protocol.values import MAX_AMOUNT, Address, Amount
from jurat_protocol.vault.books import Deposit
from jurat_protocol.vault.deposits import DEPOSIT_REPORTS, count_deposits, list_deposit_reports
from jurat_protocol.vault.handovers import get_signed_handover, list_era_reports
from jurat_protocol.vault.messages import VaultSigner
from jurat_protocol.vault.signers import SignerSet, get_custody, get_reporters
from jurat_protocol.vault.signing import list_signatures_owed
from jurat_protocol.vault.terms import Backing

DEPOSITOR = address_of("depositor")


def bridge_key_of(validator: Member) -> Key:
    return key_of(f"bridge of {validator.name}")


def back(genesis: Genesis) -> Genesis:
    """The same network with a vault, and so with no credits."""
    vault = Backing(
        chain_id=31_337,
        address=address_of("vault"),
        token=address_of("token"),
        decimals=6,
        signers=tuple(bridge_key_of(each).address for each in genesis.validators),
        cold_keys=(VaultSigner(address_of("cold key"), 1),),
        cap=MAX_AMOUNT,
        min_deposit=1,
        daily_limit=MAX_AMOUNT,
        delay_seconds=1,
        delay_blocks=1,
    )
    accounts = tuple(replace(each, balance=0) for each in genesis.accounts)
    return replace(genesis, accounts=accounts, reserve=0, vault=vault)


class ModelVault:
    """What an honest endpoint shows of the vault's finalized log."""

    def __init__(self, genesis: Genesis) -> None:
        self.deposits: list[Deposit] = []
        self.eras = [SignerSet(0, get_vault_signers(genesis))]

    def deposit(self, to: Address, amount: Amount) -> Deposit:
        self.deposits.append(made := Deposit(len(self.deposits), DEPOSITOR, to, amount))
        return made

    def hand_over(self, state: State) -> None:
        """Carry out the handover that the network has signed, if there is one."""
        handover = get_signed_handover(state)
        if handover and handover.era == self.eras[-1].era:
            self.begin_era(handover.successors)

    def begin_era(self, signers: Sequence[VaultSigner]) -> None:
        self.eras.append(SignerSet(len(self.eras), tuple(signers)))

    def list_owed(self, state: State, key: Key) -> list[Payload]:
        """What an honest node would send now."""
        due = count_deposits(state)
        deposits = self.deposits[due : due + DEPOSIT_REPORTS.window]
        return [
            *list_deposit_reports(state, key.address, deposits),
            *list_signatures_owed(state, key),
            *list_era_reports(state, key.address, self.eras),
        ]


def list_bridge_keys(state: State) -> Iterator[Key]:
    """Those with work to do: the validators', and those of leavers whom the vault still obeys."""
    signers = (*get_reporters(state), *get_custody(state).signers)
    return (key_of(name_of(key)) for key in dict.fromkeys(each.key for each in signers))


class BackedWorld(World):
    def __init__(self, genesis: Genesis) -> None:
        super().__init__(back(genesis))
        self.vault = ModelVault(self.genesis)

    def fund(self, names: Iterable[str], amount: Amount) -> None:
        for name in names:
            self.vault.deposit(address_of(name), amount)
        self.watch()

    def start_beacon(self, contributors: Sequence[str] = CONTRIBUTORS) -> None:
        self.fund(contributors, self.state.params.beacon.stake)
        self.send_all((name, Restake()) for name in contributors)

    def watch(self) -> None:
        """Report and sign as running nodes would. `offline` can name bridge keys."""
        for _ in range(MAX_DUTY_BLOCKS):
            state = self.state
            records = [
                self.sign(name, payload)
                for key in list_bridge_keys(state)
                if (name := name_of(key.address)) not in self.offline
                for payload in self.vault.list_owed(state, key)
            ]
            if not records:
                return
            self.run_block(records)
        raise RuntimeError("the validators never finish")
