"""Four CometBFT validators and a vault on anvil, through one mishap after another.

The tests share the network and run in order. The chain makes blocks only when they ask.
"""

import random
import time

import pytest
from eth_abi import encode

from jurat_devnet.anvil import BLOCKS_TO_FINALITY
from jurat_devnet.demo import CLAIM, Demo
from jurat_devnet.devnet import Devnet
from jurat_devnet.layout import TIMEKEEPER, Plan
from jurat_devnet.vault_plan import DELAY_S, DEPLOYER
from jurat_devnet.waiting import wait_for
from jurat_node.home.config_file import save_settings
from jurat_node.home.vault import resume_vault
from jurat_node.operating.doctor.patient import Patient
from jurat_node.operating.doctor.vault import check_vault
from jurat_node.operating.vault import Courier
from jurat_node.rpc.methods.accounts import account_get
from jurat_node.rpc.methods.status import network_params
from jurat_node.rpc.methods.vault import vault_get, vault_withdrawal_proof
from jurat_node.system.errors import NodeError
from jurat_node.system.files import read_json, write_json
from jurat_protocol.governance.motions import Motion
from jurat_protocol.governance.proposals import Approve, Propose
from jurat_protocol.governance.validators import Engine
from jurat_protocol.ledger.transfers import Transfer
from jurat_protocol.signatures import Key
from jurat_protocol.values import CREDIT, digest, keccak256, show_address
from jurat_protocol.vault.messages import digest_checkpoint, extend_inbox, hash_withdrawal
from jurat_protocol.vault.withdrawals import Withdraw, WithdrawalMade
from tests.functional.support import assert_log_is_clean, jurat, run_jurat
from tests.no_processes import announce_process
from tests.vault.endpoints import SECRET, Liar, replacing, serving


class Network:
    def __init__(self, devnet, liar, alerts):
        self.devnet, self.liar, self.alerts = devnet, liar, alerts
        self.anvil, self.vault = devnet.chain.anvil, devnet.chain.vault

    def books(self, node="node1"):
        return self.devnet.get_client(node).call(vault_get)

    def balance(self, address):
        return self.devnet.get_client().call(account_get, address).balance

    def tokens(self, address):
        return self.vault.token.get_balance(address) // self.vault.scale

    def deposit(self, to, credits):
        return self.vault.deposit(DEPLOYER, to, credits * CREDIT)

    def mint(self):
        self.anvil.finalize()
        self.devnet.await_minting(self.vault.get_status().deposits)

    def withdraw(self, to, credits):
        events = self.devnet.send("alice", Withdraw(to, credits * CREDIT)).events
        return next(each.fields["number"] for each in events if each.kind == WithdrawalMade.kind)

    def await_stage(self, number, stage):
        client = self.devnet.get_client()
        wait_for(
            stage, lambda: client.call(vault_withdrawal_proof, number).withdrawal.stage == stage
        )

    def claim(self, number):
        journal = self.devnet.get_home("node1").vault_journal_file
        return Courier(self.devnet.get_client(), self.vault, DEPLOYER, journal).claim(number)

    def pass_delay(self):
        self.anvil.advance(DELAY_S)
        self.anvil.mine()

    def await_read(self, nodes=None):
        """Until the nodes have read the block that is final now."""
        final = self.anvil.endpoint.get_block("finalized").number
        for node in nodes or self.devnet.names:
            wait_for(node, lambda n=node: (self.devnet.get_status(n).vault.block or 0) >= final)

    def troubles(self, node):
        return {each.kind: each.text for each in self.devnet.get_status(node).vault.troubles}

    def await_trouble(self, node, kind, words=""):
        return wait_for(
            f"{node} to say {kind}: {words}",
            lambda: (text := self.troubles(node).get(kind)) and words in text and text,
        )

    def await_calm(self):
        wait_for("calm", lambda: not any(map(self.troubles, self.devnet.names)))

    def run(self, node, *arguments, **options):
        return jurat(*arguments, "--home", self.devnet.get_home(node).path, **options)

    def read(self, node, *arguments):
        """What a person sees."""
        done = run_jurat(*arguments, "--home", self.devnet.get_home(node).path)
        return " ".join((done.stderr + done.stdout).split())

    def assert_backed(self):
        books = self.books()
        assert self.tokens(books.terms.address) == books.supply == books.deposited - books.withdrawn


@pytest.fixture(scope="module")
def net(tmp_path_factory, cometbft_binary, anvil_binary):
    announce_process()
    devnet = Devnet.create(tmp_path_factory.mktemp("net"), Plan(engine=Engine.COMETBFT, vault=True))
    liar, alerts = Liar(devnet.layout.vault.endpoint), []
    with serving(liar) as endpoint, serving(lambda alert: alerts.append(alert) or {}) as webhook:
        save_settings(devnet.get_home("node4").config_file, "vault", endpoint=endpoint)
        save_settings(devnet.get_home("node1").config_file, "alerts", webhook=webhook)
        devnet.up()
        try:
            devnet.chain.give(DEPLOYER.address, 10_000 * CREDIT)
            devnet.chain.vault.token.allow(DEPLOYER, devnet.layout.vault.address, 10**22)
            yield Network(devnet, liar, alerts)
        finally:
            devnet.down()
    for name in devnet.names:
        assert_log_is_clean(log := devnet.get_daemon(name).log_file)
        assert SECRET not in log.read_text()


def invent_address(name):
    return digest("someone", name)[:20]


def test_the_demo(net):
    result = Demo(net.devnet, print).play(CLAIM, None).vault
    assert result.held == result.supply == result.deposited - result.withdrawn
    assert result.withdrawn > 0
    net.anvil.endpoint.request("evm_setIntervalMining", 0)
    net.anvil.endpoint.request("evm_setAutomine", True)


def test_a_reorg_brings_a_deposit_back_with_another_amount(net):
    payee = invent_address("reorg")
    first = net.deposit(payee, 77)
    net.anvil.mine(2)
    net.await_read()
    net.anvil.reorg(3)
    assert net.deposit(payee, 5).number == first.number
    net.mint()
    assert net.balance(payee) == 5 * CREDIT
    net.assert_backed()


def test_one_lying_endpoint_among_four_mints_nothing_and_is_named(net):
    payee, before = invent_address("lie"), net.vault.get_status().inbox
    made, more = net.deposit(payee, 31), 31_000 * CREDIT
    amounts = made.amount.to_bytes(32), more.to_bytes(32)
    false_inbox = extend_inbox(before, made.number, made.sender, payee, more)
    net.liar.lie = replacing(amounts, (net.vault.get_status().inbox, false_inbox))
    net.mint()
    assert net.balance(payee) == 31 * CREDIT
    net.await_trouble("node4", "halted", "holds too little")

    net.liar.lie = lambda method, result: [] if method == "eth_getLogs" else result
    net.deposit(payee, 1)
    net.mint()
    assert net.balance(payee) == 32 * CREDIT
    text = net.await_trouble("node4", "endpoint", "is lying")
    assert "127.0.0.1" in text and SECRET not in text
    home = net.devnet.get_home("node4")
    with pytest.raises(NodeError, match="is lying"):
        check_vault(Patient(home, home.read_genesis(), home.read_config()))
    net.liar.lie = None
    net.await_read()
    net.run("node4", "vault", "resume")
    net.await_calm()


def test_an_endpoint_with_absurd_numbers_stops_no_node(net):
    def lie(method, result):
        return result | {"number": hex(2**255)} if method == "eth_getBlockByNumber" else result

    net.liar.lie = lie
    net.await_trouble("node4", "endpoint")
    net.devnet.send("dave", Transfer(invent_address("absurd"), 1))
    net.liar.lie = None
    net.await_calm()


def test_an_endpoint_cannot_have_the_vault_frozen_by_inventing_a_root(net):
    topics = [keccak256(b"Posted(uint64,bytes32,uint64,bytes[])"), bytes(32)]
    data = encode(["bytes32", "uint64", "bytes[]"], [b"\1" * 32, 1, [b"\1" * 65] * 4])
    log = {"address": show_address(net.vault.terms.address), "data": f"0x{data.hex()}"}
    log |= {
        "topics": [f"0x{t.hex()}" for t in topics],
        "blockNumber": "0x1",
        "transactionHash": "0x",
    }
    net.liar.lie = lambda method, result: [*result, log] if method == "eth_getLogs" else result
    net.await_trouble("node4", "endpoint", "no quorum signed")
    assert not net.vault.get_status().is_frozen
    net.liar.lie = None
    net.await_calm()


def test_kill_9_never_mints_or_pays_twice_and_loses_no_deposit(net):
    chance, payee, numbers = random.Random(9), invent_address("kill"), []
    for credits in (1, 2, 4):
        numbers.append(net.withdraw(payee, credits))
        net.deposit(payee, 10 * credits)
        net.anvil.finalize()
        time.sleep(chance.uniform(0, 1.5))
        victims = chance.sample(net.devnet.names, 2)
        for name in victims:
            net.devnet.get_daemon(name).find().kill()
        net.deposit(payee, 100 * credits)
        wait_for("them to die", lambda v=victims: not any(map(net.devnet.is_running, v)))
        net.devnet.start(victims)
    net.mint()
    net.await_stage(numbers[-1], "posted")
    net.pass_delay()
    assert [net.claim(number).stage for number in numbers * 2] == ["paid"] * 6
    assert (net.balance(payee), net.tokens(payee)) == (770 * CREDIT, 7 * CREDIT)
    net.assert_backed()


def test_a_forged_root_freezes_the_vault_and_unfreezing_cancels_it(net, tmp_path):
    payee, thief, custody = invent_address("frozen"), invent_address("thief"), net.books().custody
    stolen = (Key(net.devnet.get_home(name).get_bridge_key()) for name in net.devnet.names)
    root, size = hash_withdrawal(0, thief, 1_000 * CREDIT), net.books().size + 1
    forged = digest_checkpoint(net.vault.domain, custody.era, root, size)
    signatures = [key.sign_hash(forged) for key in sorted(stolen, key=lambda key: key.address)]
    net.vault.post(DEPLOYER, root, size, custody.signers, signatures)
    number = net.withdraw(payee, 3)  # Its leaf takes that place, so no node need wait to be sure.
    wait_for("the freeze", lambda: net.vault.get_status().is_frozen)
    net.await_trouble("node2", "theft", root.hex())
    wait_for("the alert", lambda: "vault.theft" in [alert["kind"] for alert in net.alerts])
    assert net.claim(number).stage == "frozen"
    net.await_trouble("node1", "frozen", "`jurat vault draft`")
    wait_for("the node to show it", lambda: net.books().chain.is_frozen)
    late = "vault", "withdraw", 1, show_address(payee), "--as", "alice"
    assert "The vault is frozen, and pays nothing" in net.read("node1", *late)

    draft = tmp_path / "unfreezing.json"
    net.run("node1", "vault", "draft", draft)
    edited = read_json(draft)
    write_json(twice := tmp_path / "twice.json", edited | {"signers": 2 * edited["signers"]})
    refused = net.run("node1", "vault", "sign", twice, "--as", TIMEKEEPER, status=1)
    assert "each key once" in refused["error"]["message"]
    early = net.run("node1", "vault", "unfreeze", draft, "--as", "alice", status=1)
    assert "Yet to sign" in early["error"]["message"]
    net.run("node1", "vault", "sign", draft, "--as", TIMEKEEPER)
    net.run("node1", "vault", "unfreeze", draft, "--as", "alice")
    net.anvil.finalize()
    net.await_stage(number + 1, "posted")
    net.pass_delay()
    with pytest.raises(NodeError, match="No root whose delay is over"):
        net.vault.claim(DEPLOYER, 0, thief, 1_000 * CREDIT, [])
    assert [net.claim(each).stage for each in (number, number + 1)] == ["paid", "paid"]
    assert net.tokens(payee) == 4 * CREDIT
    net.await_calm()
    net.assert_backed()


def test_a_withdrawal_in_flight_survives_a_handover(net):
    devnet, payee, before = net.devnet, invent_address("handover"), net.books().custody
    leaver = devnet.get_home("node4").read_genesis().validators[3].public_key
    motion = Motion(remove_validators=(leaver,))
    proposal = devnet.send("operator1", Propose("One leaves.", motion)).id
    for operator in ("operator2", "operator3"):
        devnet.send(operator, Approve(proposal))
    devnet.advance(devnet.get_client().call(network_params).governance.delay)
    wait_for("the announcement", lambda: any(net.vault.get_status().next_signers))
    assert f"completes it to {show_address(net.books().reporters[0].key)}" in net.read(
        "node1", "vault", "show"
    )
    net.anvil.advance(DELAY_S // 2)
    number = net.withdraw(payee, 9)
    net.await_stage(number, "posted")
    net.anvil.advance(DELAY_S // 2)
    wait_for("the handover", lambda: net.vault.get_status().era > before.era)
    assert net.claim(number).stage == "posted"
    net.anvil.finalize()
    wait_for("the new custody", lambda: len(net.books().custody.signers) == 3)
    later = net.withdraw(payee, 1)
    net.await_stage(later, "posted")
    net.pass_delay()
    assert [net.claim(each).stage for each in (number, later)] == ["paid", "paid"]
    assert net.tokens(payee) == 10 * CREDIT
    net.assert_backed()


def test_signing_stops_while_the_vault_holds_too_little(net):
    token, address = net.devnet.chain.get_token(), net.vault.terms.address
    token.send(DEPLOYER, "burn", address, net.vault.scale)
    net.anvil.finalize()
    for name in net.devnet.names:
        net.await_trouble(name, "halted", "holds too little")
    token.send(DEPLOYER, "mint", address, 2 * net.vault.scale)  # More than enough is no fault.
    number = net.withdraw(invent_address("short"), 1)
    net.anvil.finalize()
    net.await_read()
    net.devnet.agree()
    assert net.books().checkpoint.size <= number
    for name in net.devnet.names:
        resume_vault(net.devnet.get_home(name))
    net.await_stage(number, "posted")


def test_a_reorg_past_finality_stops_signing_until_the_operator_says_so(net):
    payee = invent_address("finality")
    net.devnet.chain.give(payee, CREDIT)  # Empty blocks would come back with the same hashes.
    net.anvil.finalize()
    net.await_read()
    net.anvil.reorg(BLOCKS_TO_FINALITY + 1)
    for name in net.devnet.names:
        net.await_trouble(name, "halted", "Finality broke")
    net.devnet.stop(["node1"])
    net.devnet.start(["node1"])
    net.await_trouble("node1", "halted", "Finality broke")
    net.deposit(payee, 8)
    net.anvil.finalize()
    net.await_read()
    net.devnet.send("alice", Transfer(payee, 1))  # Blocks go on all the while.
    assert net.balance(payee) == 1
    for name in net.devnet.names:
        resume_vault(net.devnet.get_home(name))
    net.mint()
    assert net.balance(payee) == 8 * CREDIT + 1
