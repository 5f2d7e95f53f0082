"""The checker's process. It answers each question on its input with one byte, until that ends."""

import os
import struct
from contextlib import suppress

from jurat_protocol.signatures import SIGNATURE_BYTES, BadSignature, recover_hash_signer
from jurat_protocol.values import Address, Hash

QUESTION = struct.Struct(f"32s{SIGNATURE_BYTES}s20s")
"""What was signed, the signature, and who is said to have made it."""
QUESTIONS_AT_ONCE = 32


def is_signed(hashed: Hash, signature: bytes, author: Address) -> bool:
    try:
        return recover_hash_signer(hashed, signature) == author
    except BadSignature:
        return False


def serve(channel: int) -> None:
    unread = b""
    while received := os.read(channel, QUESTIONS_AT_ONCE * QUESTION.size):
        unread += received
        whole = len(unread) - len(unread) % QUESTION.size
        questions, unread = QUESTION.iter_unpack(unread[:whole]), unread[whole:]
        os.write(channel, bytes(is_signed(*each) for each in questions))


if __name__ == "__main__":
    with suppress(ConnectionError):
        serve(0)
