"""Reads certificates, rounds and evidence from the JSON of CometBFT's RPC, and writes its times."""

import re
from base64 import b64decode
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

from jurat_protocol.chain.block import (
    NS_PER_SECOND,
    BlockId,
    Certificate,
    Commit,
    Header,
    SignedVote,
    Step,
    Validator,
    Vote,
)
from jurat_protocol.governance.double_signing import ProveDoubleSign

Json = dict[str, Any]

_VOTED_FOR_BLOCK = 2  # The other flags mean absent, and voted for no block.
_TWO_VOTES = "tendermint/DuplicateVoteEvidence"
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_FINGERPRINT_BYTES = 6  # A round's votes come as text, with only this much of each address.
_VOTER = re.compile(r"Vote\{\d+:([0-9A-F]{12}) ")


class Round(NamedTuple):
    """The latest round in which anyone has voted on the block that is being decided."""

    height: int
    number: int
    prevoters: frozenset[bytes]
    precommitters: frozenset[bytes]

    def has_prevote(self, address: bytes) -> bool:
        return address[:_FINGERPRINT_BYTES] in self.prevoters

    def has_precommit(self, address: bytes) -> bool:
        return address[:_FINGERPRINT_BYTES] in self.precommitters

    def list_unheard(self, validators: Sequence[Validator]) -> list[Validator]:
        return [each for each in validators if not self.has_prevote(each.address)]


def parse_round(state: Json) -> Round:
    height = int(state["height/round/step"].partition("/")[0])
    rounds = (
        Round(height, int(each["round"]), _voters(each["prevotes"]), _voters(each["precommits"]))
        for each in state["height_vote_set"]
    )
    return max(rounds, key=lambda each: each.number if each.prevoters | each.precommitters else 0)


def parse_certificate(signed_header: Json) -> Certificate:
    return Certificate(_header(signed_header["header"]), _commit(signed_header["commit"]))


def parse_double_signs(block: Json) -> list[ProveDoubleSign]:
    evidence = block["evidence"]["evidence"] or ()
    return [_double_sign(each["value"]) for each in evidence if each["type"] == _TWO_VOTES]


def parse_time(text: str) -> tuple[int, int]:
    """Whole seconds and nanoseconds. `datetime` alone would drop the last three digits."""
    whole, _, fraction = text.removesuffix("Z").partition(".")
    since_epoch = datetime.fromisoformat(whole).replace(tzinfo=UTC) - _EPOCH
    return since_epoch // timedelta(seconds=1), int(fraction.ljust(9, "0"))


def format_time(time_ns: int) -> str:
    seconds, fraction_ns = divmod(time_ns, NS_PER_SECOND)
    return f"{_EPOCH + timedelta(seconds=seconds):%Y-%m-%dT%H:%M:%S}.{fraction_ns:09}Z"


def _voters(votes: list[str]) -> frozenset[bytes]:
    return frozenset(bytes.fromhex(match[1]) for vote in votes if (match := _VOTER.match(vote)))


def _header(header: Json) -> Header:
    seconds, fraction_ns = parse_time(header["time"])
    return Header(
        block_version=int(header["version"]["block"]),
        app_version=int(header["version"].get("app", 0)),
        chain_id=header["chain_id"],
        height=int(header["height"]),
        time_ns=seconds * NS_PER_SECOND + fraction_ns,
        last_block_id=_block_id(header["last_block_id"]),
        last_commit_hash=bytes.fromhex(header["last_commit_hash"]),
        data_hash=bytes.fromhex(header["data_hash"]),
        validators_hash=bytes.fromhex(header["validators_hash"]),
        next_validators_hash=bytes.fromhex(header["next_validators_hash"]),
        consensus_hash=bytes.fromhex(header["consensus_hash"]),
        app_hash=bytes.fromhex(header["app_hash"]),
        last_results_hash=bytes.fromhex(header["last_results_hash"]),
        evidence_hash=bytes.fromhex(header["evidence_hash"]),
        proposer_address=bytes.fromhex(header["proposer_address"]),
    )


def _commit(commit: Json) -> Commit:
    votes = (vote for vote in commit["signatures"] if vote["block_id_flag"] == _VOTED_FOR_BLOCK)
    return Commit(int(commit["round"]), _block_id(commit["block_id"]), tuple(map(_vote, votes)))


def _vote(vote: Json) -> Vote:
    signer = bytes.fromhex(vote["validator_address"])
    return Vote(signer, *parse_time(vote["timestamp"]), b64decode(vote["signature"]))


def _double_sign(evidence: Json) -> ProveDoubleSign:
    first, second = evidence["vote_a"], evidence["vote_b"]
    step = Step(int(first["height"]), int(first["round"]), int(first["type"]))
    return ProveDoubleSign(_vote(first).signer, step, _signed_vote(first), _signed_vote(second))


def _signed_vote(vote: Json) -> SignedVote:
    time = parse_time(vote["timestamp"])
    return SignedVote(_block_id(vote["block_id"]), *time, b64decode(vote["signature"]))


def _block_id(block_id: Json) -> BlockId:
    parts = block_id["parts"]
    return BlockId(bytes.fromhex(block_id["hash"]), parts["total"], bytes.fromhex(parts["hash"]))
