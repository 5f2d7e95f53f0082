import json
from base64 import b64decode

import pytest
from msgspec import ValidationError, msgpack
from msgspec.structs import replace

from jurat_node.log.engines.cometbft.rpc_json import parse_certificate
from jurat_node.log.engines.keys import validator_of
from jurat_node.log.engines.sealer import Sealer
from jurat_protocol.chain.block import (
    MAX_BLOCK_BYTES,
    MAX_BLOCK_RECORDS,
    MAX_VALIDATORS,
    Block,
    Header,
    Validator,
    header_hash,
)
from jurat_protocol.chain.verify import ForgedBlock, verify_block

SEEDS = [bytes([number]) * 32 for number in range(4)]
VALIDATORS = [validator_of(seed) for seed in SEEDS]


def seal(seeds=SEEDS[:3], chain_id="chain", validators=VALIDATORS, records=(b"a", b"b")):
    return Sealer(chain_id, validators, seeds).seal(None, bytes(32), 10**18, records)


def with_header(block, **changes):
    header = replace(block.certificate.header, **changes)
    return replace(block, certificate=replace(block.certificate, header=header))


def with_commit(block, **changes):
    commit = replace(block.certificate.commit, **changes)
    return replace(block, certificate=replace(block.certificate, commit=commit))


def test_a_real_cometbft_block_passes_with_its_validators_in_any_order(shared_data):
    real = json.loads((shared_data / "cometbft/block.json").read_text())
    validators = [
        Validator(b64decode(entry["pub_key"]["value"]), int(entry["voting_power"]))
        for entry in real["validators"]
    ]
    block = Block(parse_certificate(real["signed_header"]), tuple(map(b64decode, real["txs"])))
    assert msgpack.decode(msgpack.encode(block), type=Block) == block
    verify_block(block, "chain-11JYWT", validators)
    verify_block(block, "chain-11JYWT", validators[::-1])


FORGERIES = {
    "too few signatures": seal(SEEDS[:2]),
    "repeated signer": seal([SEEDS[0], SEEDS[1], SEEDS[1]]),
    "unknown signer": seal([*SEEDS[:3], b"x" * 32]),
    "another chain id": seal(chain_id="other"),
    "another validator set": seal(validators=VALIDATORS[:3]),
    "another header": with_header(seal(), app_hash=b"x" * 32),
    "wrong signature": with_commit(seal(), round=1),
    "altered records": replace(seal(), records=(b"b", b"a")),
    "larger than any block": seal(records=(bytes(MAX_BLOCK_BYTES), b"x")),
}


@pytest.mark.parametrize("cause", FORGERIES)
def test_a_forgery_is_refused_by_its_cause(cause):
    with pytest.raises(ForgedBlock, match=cause):
        verify_block(FORGERIES[cause], "chain", VALIDATORS)


def test_the_quorum_is_strictly_more_than_two_thirds_of_the_power():
    powers = (40, 10, 10)
    validators = [replace(VALIDATORS[index], power=power) for index, power in enumerate(powers)]
    verify_block(seal(SEEDS[:2], validators=validators), "chain", validators)
    with pytest.raises(ForgedBlock, match="40 of 60"):
        verify_block(seal(SEEDS[:1], validators=validators), "chain", validators)


@pytest.mark.parametrize("field", Header.__struct_fields__)
def test_the_hash_covers_every_field_of_the_header(field):
    header = seal().certificate.header
    value = getattr(header, field)
    other = {int: 99, str: "other", bytes: b"other"}.get(type(value)) or replace(value, hash=b"x")
    assert header_hash(replace(header, **{field: other})) != header_hash(header)


@pytest.mark.parametrize(
    "block",
    [
        replace(seal(), records=(b"",) * (MAX_BLOCK_RECORDS + 1)),
        with_commit(seal(), votes=seal().certificate.commit.votes * MAX_VALIDATORS),
        with_commit(seal(), round=2**63),
        with_header(seal(), height=-1),
        with_header(seal(), chain_id="x" * 51),
        with_header(seal(), app_hash=bytes(33)),
    ],
)
def test_a_field_beyond_its_bound_does_not_decode(block):
    with pytest.raises(ValidationError):
        msgpack.decode(msgpack.encode(block), type=Block)
