"""Gets CometBFT over a crash in its first block, when that is not block 1.

It stores a block before the state that follows, and after a crash replays the block if its state
is one lower. But until the first block is done its state has the height 0, whatever the genesis
says, and it panics for ever. With the right height there, its usual replay works.
"""

import re
from contextlib import closing
from pathlib import Path

from google.protobuf.empty_pb2 import Empty
from google.protobuf.unknown_fields import UnknownFieldSet

from jurat_protocol.chain.protobuf import integer_field, message_field
from jurat_storage.leveldb.opening import LevelDB

_PANIC = re.compile(r"panic: StoreBlockHeight \((\d+)\) > StateBlockHeight \+ 1 \(1\)")
_STATE_KEY = b"stateKey"
# The fields of `State` in CometBFT's `state/types.proto`.
_LAST_BLOCK_HEIGHT, _VALIDATORS, _LAST_VALIDATORS, _INITIAL_HEIGHT = 3, 7, 8, 14


def mend_first_block(home: Path, last_words: str) -> None:
    """CometBFT must be stopped. Does nothing unless it ended with that very panic."""
    if not (panic := _PANIC.search(last_words)):
        return
    with closing(LevelDB(home / "data/state.db")) as database:
        state = database.get(_STATE_KEY) or b""
        found = UnknownFieldSet(Empty.FromString(state))
        fields = {found[n].field_number: found[n].data for n in range(len(found))}
        if fields.get(_INITIAL_HEIGHT) == (height := int(panic[1])):
            state += integer_field(_LAST_BLOCK_HEIGHT, height - 1)
            # Required above height 0, and never used for the first block.
            state += message_field(_LAST_VALIDATORS, fields[_VALIDATORS])
            database.write([(_STATE_KEY, state)])
