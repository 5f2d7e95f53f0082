"""The reader of verdicts, through the example that uses it."""

import re
from itertools import pairwise

import pytest

from jurat_devnet.contracts.rig import Keyring, Rig, make_key
from jurat_node.vault.abi import Contract
from jurat_node.vault.contracts import CONTRACTS
from jurat_node.vault.contracts.build import load_contract
from jurat_node.vault.endpoint import predict_address, sign_transaction
from jurat_protocol.values import derive_id
from jurat_protocol.vault.messages import Outcome, as_word, hash_verdict
from tests.vault.reverts import refused

STAKE = 10**18
WEEK_S = 7 * 86_400
CLAIM, CHALLENGE, OTHER = (derive_id(name) for name in ("claim", "challenge", "other"))
DOUBTER = make_key("doubter")


@pytest.fixture
def rig(anvil):
    anvil.fund(DOUBTER.address)
    return Rig(anvil, Keyring("signers", [1]))


@pytest.fixture
def wager(rig, anvil):
    compiled = load_contract("Wager")
    deadline = anvil.endpoint.get_block("latest").timestamp + WEEK_S
    terms = (rig.vault.address, CLAIM, CHALLENGE, DOUBTER.address, deadline)
    address = predict_address(rig.user.address, anvil.endpoint.get_nonce(rig.user.address))
    pay(anvil, rig.user, None, compiled.creation + b"".join(map(as_word, terms)))
    return Contract(anvil.endpoint, compiled.abi, address)


def pay(anvil, key, to, data):
    """A transaction with the stake in ether, which the node's own client never sends."""
    endpoint = anvil.endpoint
    nonce, price = endpoint.get_nonce(key.address), 10**10
    fields = [endpoint.get_chain_id(), nonce, 0, price, 10**6, to or b"", STAKE, data, []]
    receipt = endpoint.request(
        "eth_sendRawTransactionSync", f"0x{sign_transaction(key, fields).hex()}"
    )
    return receipt["status"] == "0x1"


def take(rig, wager, key=DOUBTER):
    return pay(rig.anvil, key, wager.address, wager.encode("take"))


def rule(rig, outcome, claim=CLAIM, challenge=CHALLENGE):
    """Posts the verdict, and gives the arguments of `settle`."""
    index = rig.append(hash_verdict(claim, challenge, outcome))
    rig.post()
    return int(outcome), rig.get_path(index)


def collect(rig, wager):
    """The stakes that the believer and the doubter take out. Each tries twice."""
    balances = [rig.anvil.endpoint.get_balance(wager.address)]
    for party in (rig.user, DOUBTER):
        wager.send(party, "collect")
        wager.send(party, "collect")
        balances.append(rig.anvil.endpoint.get_balance(wager.address))
    assert balances[-1] == 0
    return [(before - after) / STAKE for before, after in pairwise(balances)]


def test_solidity_numbers_the_outcomes_as_the_rules_do():
    names = re.search(r"enum Outcome {(.*?)}", (CONTRACTS / "Verdicts.sol").read_text(), re.S)[1]
    numbered = dict(enumerate(names.upper().replace(",", " ").split()))
    assert numbered == {0: "NONE"} | {outcome.value: outcome.name for outcome in Outcome}


@pytest.mark.parametrize(
    ("outcome", "stakes"),
    [(Outcome.UPHELD, [2, 0]), (Outcome.REFUTED, [0, 2]), (Outcome.UNDECIDED, [1, 1])],
)
def test_a_verdict_settles_it_once(rig, wager, outcome, stakes):
    assert take(rig, wager)
    verdict = rule(rig, outcome)
    with refused("NotRuled"):
        wager.send(DOUBTER, "settle", *verdict)
    with refused("TooEarly"):
        wager.send(DOUBTER, "collect")
    rig.wait_out_delay()
    wager.send(DOUBTER, "settle", *verdict)
    with refused("NotOpen"):
        wager.send(DOUBTER, "settle", *verdict)
    rig.anvil.advance(WEEK_S)
    wager.send(DOUBTER, "callOff")
    assert collect(rig, wager) == stakes


def test_no_other_claim_challenge_or_outcome_will_do(rig, wager):
    assert take(rig, wager)
    attempts = [
        rule(rig, Outcome.REFUTED, claim=OTHER),
        rule(rig, Outcome.REFUTED, challenge=OTHER),
        (int(Outcome.REFUTED), rule(rig, Outcome.UPHELD)[1]),
    ]
    rig.wait_out_delay()
    for attempt in attempts:
        with refused("NotRuled"):
            wager.send(DOUBTER, "settle", *attempt)


def test_stakes_come_back_at_the_deadline_if_no_verdict_can_be_read(rig, wager):
    assert take(rig, wager)
    verdict = rule(rig, Outcome.REFUTED)
    rig.wait_out_delay()
    rig.freeze()
    with refused("NotRuled"):
        wager.send(DOUBTER, "settle", *verdict)
    with refused("TooEarly"):
        wager.send(rig.user, "callOff")
    rig.anvil.advance(WEEK_S)
    wager.send(rig.user, "callOff")
    assert collect(rig, wager) == [1, 1]


def test_a_bet_that_nobody_took_can_be_withdrawn(rig, wager):
    assert not take(rig, wager, rig.user)
    with refused("NotOpen"):
        wager.send(DOUBTER, "take")
    wager.send(rig.user, "callOff")
    assert not take(rig, wager)
    assert collect(rig, wager) == [1, 0]
