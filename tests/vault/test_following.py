"""What a node checks before it believes a vault, on a real chain."""

import pytest
from eth_abi import encode
from msgspec.structs import replace

from jurat_devnet.anvil import BLOCKS_TO_FINALITY
from jurat_devnet.contracts import load_test_token
from jurat_devnet.vault_plan import DECIMALS, DEPLOYER, plan_vault
from jurat_node.operating.founding import Card, assemble_genesis
from jurat_node.system.errors import NodeError
from jurat_node.vault.abi import Contract
from jurat_node.vault.contracts.build import load_vault
from jurat_node.vault.endpoint import Endpoint, EndpointError, predict_address
from jurat_node.vault.following import MAX_DOUBTS, FinalityBroke, Follower
from jurat_node.vault.vault import Vault, WrongVault
from jurat_node.wallet.issuing import Issuing
from jurat_protocol.governance.validators import Engine
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.signatures import Key
from jurat_protocol.values import CREDIT
from jurat_protocol.vault.messages import EMPTY_INBOX, VaultSigner, extend_inbox
from tests.vault.endpoints import Liar, replacing, serving

OPERATOR, BRIDGE, COLD = (Key(bytes([n]) * 32) for n in (1, 2, 3))


@pytest.fixture(scope="module")
def genesis(anvil):
    card = Card("ann", b"\1" * 32, OPERATOR.address, "", Issuing(OPERATOR).did, BRIDGE.address)
    plan, token = plan_vault(COLD.address), load_test_token()
    made = assemble_genesis("club", Engine.SOLO, get_preset("small"), [card], 0, vault=plan)
    anvil.fund(DEPLOYER.address)
    minter = Contract.deploy(anvil.endpoint, DEPLOYER, token.abi, token.creation, DECIMALS)
    Vault(anvil.endpoint, made).deploy(DEPLOYER, load_vault().creation)
    minter.send(DEPLOYER, "mint", DEPLOYER.address, 10**24)
    anvil.finalize()
    return made


@pytest.fixture
def vault(anvil, genesis):
    return Vault(anvil.endpoint, genesis)


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"chain_id": 1}, "serves chain 31337, not 1"),
        ({"address": b"\1" * 20}, "shows no vault"),
        ({"address": predict_address(DEPLOYER.address, 0)}, "in its code"),
        ({"cap": 5 * CREDIT}, "in its network"),
    ],
)
def test_another_chain_or_contract_is_refused(anvil, genesis, tmp_path, changes, complaint):
    other = Vault(anvil.endpoint, replace(genesis, vault=replace(genesis.vault, **changes)))
    with pytest.raises(NodeError, match=complaint):
        Follower(other, tmp_path / "journal").look(0)


@pytest.mark.parametrize("what", ["cap", "decimals", "cold keys", "first signers", "constructor"])
def test_a_deployer_who_departs_from_genesis_is_found_out(anvil, genesis, tmp_path, what):
    address = predict_address(DEPLOYER.address, anvil.endpoint.get_nonce(DEPLOYER.address))
    terms = replace(genesis.vault, address=address, decimals=6 if what == "decimals" else DECIMALS)
    named = replace(genesis, vault=terms)
    crooked, creation = Vault(anvil.endpoint, named), load_vault().creation
    if what == "cap":
        crooked.terms = replace(terms, cap=2 * terms.cap)
    elif what == "cold keys":
        crooked.terms = replace(terms, cold_keys=(VaultSigner(DEPLOYER.address, 1),))
    elif what == "first signers":
        crooked._first_signers = (VaultSigner(DEPLOYER.address, 1),)
    elif what == "constructor":
        # PUSH1 0x80 PUSH1 0x40 MSTORE, with the heap a word later: other code, and the same result.
        creation = b"\x60\xa0" + creation.removeprefix(b"\x60\x80")
    crooked.deploy(DEPLOYER, creation)
    anvil.finalize()
    with pytest.raises(WrongVault, match=f"in its {what}"):
        Follower(Vault(anvil.endpoint, named), tmp_path / "journal").look(0)


def test_a_lie_that_reached_the_journal_is_gone_with_the_liar(anvil, genesis, vault, tmp_path):
    made = vault.deposit(DEPLOYER, OPERATOR.address, 7 * CREDIT)
    anvil.finalize()
    liar, inbox = Liar(anvil.url), vault.get_status().inbox
    amounts = encode(["uint64"], [made.amount]), encode(["uint64"], [9 * CREDIT])
    with serving(liar) as url:
        follower = Follower(Vault(Endpoint(url), genesis), tmp_path / "journal")
        liar.lie = lambda method, result: result[:1] if method == "eth_getLogs" else result
        with pytest.raises(EndpointError, match="is lying: the deposits"):
            follower.look(0)
        liar.lie = replacing(
            amounts, (inbox, extend_inbox(EMPTY_INBOX, 0, made.sender, made.to, 9 * CREDIT))
        )
        assert follower.look(0).final.journal.deposits == [replace(made, amount=9 * CREDIT)]
    follower = Follower(vault, tmp_path / "journal")
    for _ in range(MAX_DOUBTS):
        with pytest.raises(EndpointError):
            follower.look(0)
    assert follower.look(0).final.journal.deposits == [made]


def test_the_last_final_block_outlives_the_process(anvil, vault, tmp_path):
    vault.deposit(DEPLOYER, OPERATOR.address, CREDIT)
    anvil.finalize()
    Follower(vault, tmp_path / "journal").look(0)
    anvil.reorg(BLOCKS_TO_FINALITY + 1)
    with pytest.raises(FinalityBroke):
        Follower(vault, tmp_path / "journal").look(0)


def test_a_damaged_journal_counts_as_a_break_of_finality(vault, tmp_path):
    (tmp_path / "journal").write_bytes(b"\xc1")
    follower = Follower(vault, tmp_path / "journal")
    with pytest.raises(FinalityBroke, match="is damaged"):
        follower.look(0)
    follower.forget()
    assert follower.look(0).final.journal.count == vault.get_status().deposits


@pytest.mark.parametrize(
    ("amount", "complaint"),
    [(1, "smallest deposit is 1"), (10**17, "cap leaves room"), (CREDIT, "holds only 0 tokens")],
)
def test_a_deposit_that_would_fail_is_refused_before_any_gas_is_spent(vault, amount, complaint):
    with pytest.raises(NodeError, match=complaint):
        vault.check_takes(OPERATOR.address, amount)
