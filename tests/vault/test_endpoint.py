"""The client for an endpoint, against ones that misbehave."""

import time
from itertools import repeat

import pytest

from jurat_node.system.ports import find_free_port
from jurat_node.vault.endpoint import MAX_ANSWER_BYTES, Endpoint, EndpointError, sign_transaction
from jurat_node.wallet.ethereum import Account
from jurat_protocol.signatures import Key
from tests.vault.endpoints import SECRET, serving


def drip(_):
    while True:
        time.sleep(0.02)
        yield b" "


@pytest.mark.parametrize(
    ("answer", "complaint"),
    [
        (lambda _: [b"<html>"], "did not answer eth_chainId in JSON-RPC"),
        (lambda _: [b'{"result":' + b"[" * 100_000], "did not answer"),
        (lambda _: {"result": None}, "no result"),
        (lambda _: {"result": "0x" + "f" * 65}, "malformed"),
        (lambda _: {"result": "0x-1"}, "malformed"),
        (lambda _: {"error": {"message": f"bad key {SECRET}\x1b[2J"}}, r"bad key \.\.\.\[2J"),
        (lambda _: repeat(b" " * 65_536), f"more than {MAX_ANSWER_BYTES} bytes"),
    ],
)
def test_a_bad_answer_is_named_and_the_secret_is_not(answer, complaint):
    with serving(answer) as url, pytest.raises(EndpointError, match=complaint) as raised:
        Endpoint(url).get_chain_id()
    assert "127.0.0.1" in str(raised.value) and SECRET not in str(raised.value)


def test_an_answer_that_drips_in_is_cut_off():
    with serving(drip) as url, pytest.raises(EndpointError, match="is slow"):
        Endpoint(url, timeout_s=0.3).get_chain_id()


def test_an_endpoint_that_is_down_or_no_url_keeps_its_secret():
    for url in (f"http://me:{SECRET}@127.0.0.1:{find_free_port()}/?key={SECRET}", f"ws:{SECRET}"):
        with pytest.raises(EndpointError, match=r"cannot be reached|starts with") as raised:
            Endpoint(url).get_chain_id()
        assert SECRET not in str(raised.value)


@pytest.mark.parametrize("refusal", [{"error": {"message": "too many"}}, [b" " * 5_000_000]])
def test_pages_of_logs_shrink_until_the_endpoint_gives_them(refusal):
    def answer(request):
        first, last = (int(request["params"][0][end], 16) for end in ("fromBlock", "toBlock"))
        log = {"address": "0x", "topics": [], "data": "0x", "transactionHash": "0x"}
        logs = [log | {"blockNumber": hex(n)} for n in range(first, last + 1)]
        return {"result": logs} if len(logs) <= 700 else refusal

    with serving(answer) as url:
        pages = list(Endpoint(url).get_logs(bytes(20), 3, 2_500))
    assert [log.block_number for _, logs in pages for log in logs] == list(range(3, 2_501))


def test_a_transaction_is_signed_as_a_standard_wallet_signs_it():
    secret, to = b"\7" * 32, b"\1" * 20
    fields = {"chainId": 5, "nonce": 0, "maxPriorityFeePerGas": 1, "maxFeePerGas": 9, "gas": 50_000}
    fields |= {"to": to, "value": 0, "data": b"\0\1", "accessList": []}
    standard = Account.sign_transaction(fields, secret).raw_transaction
    assert sign_transaction(Key(secret), list(fields.values())) == standard
