"""What each call of the vault costs, as whole transactions on anvil."""

from jurat_devnet.anvil import Anvil
from jurat_devnet.contracts.rig import Keyring, Rig, make_key
from jurat_protocol.values import CREDIT

LEAVES = 1_024


def measure_gas(anvil: Anvil, signer_count: int) -> dict[str, int]:
    """Signers have equal power, and the fewest that make a quorum sign."""
    rig = Rig(anvil, Keyring("first", [1] * signer_count))
    quorum = range(2 * signer_count // 3 + 1)
    born = anvil.endpoint.request("eth_getBlockByNumber", hex(rig.vault.call("born")), False)
    gas = {"deploy": int(born["gasUsed"], 16)}

    # The first call of each kind fills storage that later ones only change, so take the second.
    payee = make_key("payee").address
    for _ in range(2):
        receipts = {"deposit": rig.deposit(100 * CREDIT)}
        withdrawals = [rig.withdraw(payee, CREDIT) for _ in range(LEAVES // 2)]
        receipts["post"] = rig.post(quorum)
        rig.wait_out_delay()
        receipts["claim"] = rig.claim(withdrawals[0])

    successors = Keyring("second", [1] * signer_count)
    receipts["announce"] = rig.announce(successors, quorum)
    rig.wait_out_delay()
    receipts["hand_over"] = rig.hand_over(successors)
    receipts["freeze"] = rig.freeze()
    receipts["unfreeze"] = rig.unfreeze(successors, by=range(3))
    return gas | {name: int(receipt.gas_used) for name, receipt in receipts.items()}
