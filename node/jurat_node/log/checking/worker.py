"""The checker's process. It answers each question on its input with one byte, until that ends."""

import os
from contextlib import suppress

import msgpack
import msgspec

from jurat_protocol.chain.block import Block, Validator
from jurat_protocol.chain.verify import ForgedBlock, verify_block
from jurat_protocol.growth import encode_plain
from jurat_protocol.signatures import BadSignature, recover_hash_signer
from jurat_protocol.values import Address, Hash, Row

READ_BYTES = 4_096
"""Some dozens of questions, so that the first answers need not wait for the last."""


class _Certified(Row, frozen=True):
    block: Block
    chain_id: str
    validators: tuple[Validator, ...]


_decode_certified = msgspec.msgpack.Decoder(_Certified).decode


def ask_if_signed(hashed: Hash, signature: bytes, author: Address) -> bytes:
    return encode_plain((hashed, signature, author))


def ask_if_certified(block: Block, chain_id: str, validators: tuple[Validator, ...]) -> bytes:
    return encode_plain(encode_plain(_Certified(block, chain_id, validators)))


def answer(question: bytes | list[bytes]) -> bool:
    with suppress(BadSignature, ForgedBlock):
        if isinstance(question, bytes):
            asked = _decode_certified(question)
            verify_block(asked.block, asked.chain_id, asked.validators)
            return True
        hashed, signature, author = question
        return recover_hash_signer(hashed, signature) == author
    return False


def serve(channel: int) -> None:
    questions = msgpack.Unpacker()
    while received := os.read(channel, READ_BYTES):
        questions.feed(received)
        os.write(channel, bytes(map(answer, questions)))


if __name__ == "__main__":
    with suppress(ConnectionError):
        serve(0)
