"""Where the bar on a restored validator's votes may be lowered to. It is the first of the set."""

import pytest

from jurat_node.engines.cometbft.bar import (
    LAST_VOTE_FILE,
    Position,
    Step,
    find_last_signed,
    lower_bar,
)
from jurat_node.engines.cometbft.double_signs import DoubleSign, note_double_sign, read_double_signs
from jurat_node.engines.cometbft.rpc_json import Round
from jurat_node.engines.keys import public_key_of
from jurat_node.files import write_json
from jurat_protocol.chain.block import Validator
from tests.engines.fakes import SEEDS


@pytest.mark.parametrize(
    ("powers", "prevoters", "precommitters", "step"),
    [
        ([1, 1, 1], [1, 2], [], Step.PROPOSE),
        ([1, 1, 1], [0, 1, 2], [1, 2], Step.PREVOTE),
        ([1, 1, 1], [0, 1, 2], [0, 1], Step.PRECOMMIT),
        ([1, 1, 1, 1], [1, 2], [], Step.PROPOSE),
        ([1, 1], [1], [], Step.PROPOSE),
        pytest.param([1, 1, 1], [1], [], None, id="too few witnesses"),
        pytest.param([1, 1, 1], [], [1, 2], None, id="still catching up"),
        pytest.param([2, 1, 1], [1], [], None, id="it could fork with the absent one"),
        pytest.param([8, 1, 1], [1, 2], [], None, id="it needed no witness"),
    ],
)
def test_the_bar_comes_down_only_to_what_others_vouch_for(powers, prevoters, precommitters, step):
    validators = list(map(Validator, map(public_key_of, SEEDS), powers))
    votes = (frozenset(validators[n].address[:6] for n in ns) for ns in (prevoters, precommitters))
    found = find_last_signed(Round(9, 2, *votes), validators, validators[0].address)
    assert found == (step and Position(9, 2, step))


def test_the_record_of_a_real_vote_is_never_lowered(tmp_path):
    record = tmp_path / LAST_VOTE_FILE
    write_json(record, {"height": "9", "round": 0, "step": 2, "signature": "c2lnbmVk"})
    before = record.read_bytes()
    lower_bar(tmp_path, Position(7))
    assert record.read_bytes() == before


def test_one_validators_many_offences_hide_no_others(tmp_path):
    once, often = DoubleSign(bytes(20), 1), [DoubleSign(b"\1" * 20, n) for n in range(2, 20)]
    for each in (once, *often, often[-1]):
        note_double_sign(tmp_path, each)
    assert read_double_signs(tmp_path) == [once, *often[-10:]]
