from pathlib import Path

import msgspec
import pytest

from jurat_devnet.simulator.recording import Recording, read_recording
from jurat_node.system.errors import NodeError

RELEASED = Path(__file__).parents[1] / "compatibility" / "format-1" / "log.msgpack"


def test_a_streamed_log_has_the_same_values_and_bytes_as_a_whole_one(tmp_path):
    recording = read_recording(RELEASED)
    assert recording == msgspec.msgpack.decode(RELEASED.read_bytes(), type=Recording)
    recording.write(tmp_path / "again")
    assert (tmp_path / "again").read_bytes() == RELEASED.read_bytes()


DAMAGE = {
    "cut short": lambda log: log[:-1],
    "other bytes follow": lambda log: log + b"\0",
    "not a genesis, blocks and a hash": lambda log: b"\x92" + log[1:],
    "Expected `array`": lambda log: b"\x93\x07",
    "exceeds max_array_len": lambda log: b"\x93\xdd\x7f\xff\xff\xff",
    "not msgpack": lambda log: b"\x93" + b"\x91" * 5_000,
}


@pytest.mark.parametrize("cause", DAMAGE)
def test_a_damaged_log_is_refused_with_the_cause(tmp_path, cause):
    (path := tmp_path / "log").write_bytes(DAMAGE[cause](RELEASED.read_bytes()))
    with pytest.raises(NodeError, match=f"not a log that the simulator recorded: .*{cause}"):
        read_recording(path)
