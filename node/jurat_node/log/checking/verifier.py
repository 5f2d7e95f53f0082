"""Verifies blocks as `verify_block` does, and shares a long run of empty ones with the checker.

An idle network's log is little else, and its validators' votes cost more than all the rest of it.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from jurat_node.log.checking.checker import Check, Checker
from jurat_node.log.checking.worker import ask_if_certified
from jurat_protocol.chain.block import Block, Validator
from jurat_protocol.chain.verify import verify_block

BLOCKS_AHEAD = 48
KEPT_ONE_IN = 4
"""With all of them, the checker would be the slower of the two processes."""


class _Asked(NamedTuple):
    block: Block
    validators: tuple[Validator, ...]
    check: Check


class BlockVerifier:
    def __init__(
        self,
        chain_id: str,
        validators_at: Callable[[int], tuple[Validator, ...]],
        checker: Checker | None,
    ) -> None:
        self._chain_id = chain_id
        self._validators_at = validators_at
        self._checker = checker
        self._asked: dict[int, _Asked] = {}

    def verify(self, block: Block, height: int) -> None:
        """An answer counts only for this very block, and if the validators have not changed."""
        validators, asked = self._validators_at(height), self._asked.pop(height, None)
        if not (
            asked
            and self._checker
            and asked.block is block
            and asked.validators == validators
            and self._checker.confirms(asked.check)
        ):
            verify_block(block, self._chain_id, validators)

    def look_ahead(self, blocks: Sequence[Block]) -> Iterator[Block]:
        """The same blocks. While the caller runs some, the checker has the next."""
        self._asked.clear()
        for start in range(0, len(blocks), BLOCKS_AHEAD):
            end = start + BLOCKS_AHEAD
            self._expect(blocks[end : end + BLOCKS_AHEAD])
            yield from blocks[start:end]

    def _expect(self, blocks: Sequence[Block]) -> None:
        if self._checker is None or self._checker.count_room() < len(blocks):
            return
        checks = []
        for block in blocks:
            if not block.records and (height := block.certificate.header.height) % KEPT_ONE_IN:
                validators = self._validators_at(height)
                checks.append(check := Check(ask_if_certified(block, self._chain_id, validators)))
                self._asked[height] = _Asked(block, validators, check)
        if checks:
            self._checker.ask(checks)
