"""The page on a backed network, with a real anvil behind the browser's wallet."""

import pytest
from playwright.sync_api import expect

from jurat_devnet.layout import Plan
from jurat_devnet.vault_plan import DEPLOYER
from jurat_node.rpc.methods.vault import vault_get
from jurat_node.vault.endpoint import Reverted
from jurat_protocol.signatures import Key
from jurat_protocol.values import CREDIT, digest, show_address
from tests.functional.support import running_devnet
from tests.web.phone import Phone
from tests.web.test_gateway_page import alter

NEWCOMER, SAVINGS = Key(digest("newcomer")), Key(digest("savings")).address


class Wallet:
    """Signs for one key, and passes all else to anvil, but for the answers in `lies`."""

    def __init__(self, endpoint):
        self.endpoint, self.lies, self.sent = endpoint, {}, 0

    def answer(self, method, *params):
        if method in self.lies:
            return self.lies[method]
        if method == "eth_sendTransaction":
            self.sent += 1
            to, data = (bytes.fromhex(params[0][name][2:]) for name in ("to", "data"))
            return f"0x{self.endpoint.transact(NEWCOMER, to, data).hash.hex()}"
        try:
            return self.endpoint.request(method, *params)
        except Reverted as error:
            raise RuntimeError(f"execution reverted: 0x{error.data.hex()}") from None


@pytest.fixture
def devnet(tmp_path, libraries, anvil_binary):
    with running_devnet(tmp_path, Plan(nodes=1, gateway=True, vault=True)) as running:
        yield running


def test_a_stranger_deposits_joins_withdraws_and_collects(devnet, browser, axe, visit):
    anvil, vault = devnet.chain.anvil, devnet.chain.vault
    devnet.chain.give(NEWCOMER.address, 500 * CREDIT)
    wallet = Wallet(anvil.endpoint)
    phone = Phone(browser, axe, devnet.get_node("node1").gateway, "Pia")
    phone.add_wallet(NEWCOMER, wallet.answer)
    phone.open("join")
    phone.press("Sign in with Mock wallet")
    phone.sees("You have not joined yet")
    phone.page.get_by_role("link", name="Vault").click()
    phone.sees("One key keeps the tokens, and whoever has it can take them all.")

    deposits, withdrawals = phone.card("Deposit"), phone.card("Withdraw")
    for tokens, lies, refusal in (
        ("200", {"eth_chainId": "0x1", "wallet_switchEthereumChain": None}, "to chain 31337"),
        ("200", {"eth_getCode": "0x00"}, "does not find this network's vault"),
        ("0.5", {}, "The smallest deposit is 1."),
        ("501", {}, "holds fewer tokens"),
    ):
        wallet.lies = lies
        deposits.get_by_label("Tokens").fill(tokens)
        phone.press("Deposit from Mock wallet")
        expect(deposits.get_by_role("alert")).to_contain_text(refusal)
    assert wallet.sent == 0

    # From here on, blocks come only with transactions and when the test asks.
    anvil.endpoint.request("evm_setIntervalMining", 0)
    anvil.endpoint.request("evm_setAutomine", True)
    deposits.get_by_label("Tokens").fill("200.5")
    phone.submit("Deposit from Mock wallet", "The tokens are in the vault.")
    expect(deposits.get_by_role("listitem")).to_contain_text("Waiting for its block to be final")
    anvil.finalize()
    expect(deposits.get_by_role("listitem")).to_contain_text(["200.5 inCredited"])
    phone.go(f"people/{show_address(NEWCOMER.address)}")
    phone.submit("Pay the deposit and join", "You have joined.")

    phone.go("vault")
    destination, spelt = withdrawals.get_by_label("Pay the tokens to"), show_address(SAVINGS)
    expect(destination).to_be_empty()
    withdrawals.get_by_label("Credits").fill("40.25")
    destination.fill(spelt[:-1] + ("1" if spelt.endswith("0") else "0"))
    phone.press("Withdraw")
    expect(withdrawals.get_by_role("alert")).to_contain_text("checksum")
    destination.fill(spelt)
    phone.submit("Withdraw", "The credits are burned.")
    assert f"40.25 credits to {spelt} on chain 31337" in phone.questions[-1]
    phone.sees("Waiting out the delay")
    anvil.advance(vault.terms.delay_seconds)
    anvil.mine(vault.terms.delay_blocks)
    phone.sees("Ready to collect")
    phone.audit()

    alter(phone, "vault_withdrawal_proof", lambda given: given["withdrawal"].update(amount="41"))
    phone.submit("Collect with Mock wallet", "No root whose delay is over covers this withdrawal.")
    phone.page.unroute_all(behavior="ignoreErrors")
    phone.submit("Collect with Mock wallet", "The vault has paid")
    assert vault.token.get_balance(SAVINGS) == 40_250_000 * vault.scale
    anvil.finalize()
    expect(withdrawals.get_by_role("listitem")).to_contain_text("40.25 outPaid")
    assert phone.mishaps == []
    phone.page.context.close()

    operator = visit(devnet)
    operator.go("vault")
    expect(operator.card("Backing")).to_contain_text("Backed")
    expect(operator.card("Backing")).to_contain_text("Withdrawn40.25 tokens")
    operator.sees("This browser has no Ethereum wallet.")
    operator.audit()

    operator.add_wallet(NEWCOMER, wallet.answer)
    operator.page.reload()
    operator.act_as("alice")
    operator.card("Deposit").get_by_label("Tokens").fill("7")
    operator.submit("Deposit from Mock wallet", "The tokens are in the vault.")
    anvil.finalize()
    expect(operator.card("Deposit")).to_contain_text("7 inCredited")

    devnet.chain.get_token().send(DEPLOYER, "burn", vault.terms.address, vault.scale)
    expect(operator.card("Backing")).to_contain_text("Holds too little")
    operator.card("Deposit").get_by_label("Tokens").fill("7")
    operator.press("Deposit from Mock wallet")
    expect(operator.card("Deposit").get_by_role("alert")).to_contain_text("less than it owes")
    bridge_key = Key(devnet.get_home("node1").get_bridge_key())
    vault.freeze(DEPLOYER, bridge_key, devnet.get_client().call(vault_get).custody)
    operator.sees("The vault is frozen.")
    operator.audit()
