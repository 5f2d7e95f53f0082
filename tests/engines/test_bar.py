"""Where the bar on a restored validator's votes may be lowered to. It is the first of the set."""

import shutil

import pytest
import trio

from jurat_node.log.engines.cometbft.bar import (
    LAST_VOTE_FILE,
    Position,
    Step,
    find_last_signed,
    lower_bar,
    write_bar,
)
from jurat_node.log.engines.cometbft.double_signs import (
    DoubleSign,
    note_double_sign,
    read_double_signs,
)
from jurat_node.log.engines.cometbft.rpc_json import Round
from jurat_node.log.engines.keys import public_key_of
from jurat_node.system.files import write_json
from jurat_protocol.chain.block import Validator
from tests.engines.fakes import SEEDS, SmallLog, SmallPool, network_settings, until, until_it_grows
from tests.engines.test_cometbft import run_validator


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


async def test_one_far_behind_syncs_under_another_key_and_votes_under_its_own(
    tmp_path, cometbft_binary, nursery, monkeypatch
):
    monkeypatch.setattr("jurat_node.log.engines.cometbft.bar.SETTLING_S", 0.5)
    monkeypatch.setattr("jurat_node.log.engines.cometbft.bar.NEAR_BLOCKS", 5)
    settings = network_settings(tmp_path, cometbft_binary, 2)
    home, lost, other, restored = settings[0].directory, SmallLog(2), SmallLog(2), SmallLog(2)
    await nursery.start(run_validator, other, SmallPool(other), SEEDS[1], settings[1])
    async with trio.open_nursery() as first_life:
        running = await first_life.start(
            run_validator, lost, SmallPool(lost), SEEDS[0], settings[0]
        )
        await until_it_grows(other, blocks=6)
        running.cancel()
    key_file = home / "config/priv_validator_key.json"
    own_key = key_file.read_text()
    shutil.rmtree(home)

    write_bar(home, Position(other.head.height + 3))
    await nursery.start(run_validator, restored, SmallPool(restored), SEEDS[0], settings[0])
    await until(lambda: key_file.exists() and key_file.read_text() != own_key)
    await until_it_grows(other, blocks=4)


def test_one_validators_many_offences_hide_no_others(tmp_path):
    once, often = DoubleSign(bytes(20), 1), [DoubleSign(b"\1" * 20, n) for n in range(2, 20)]
    for each in (once, *often, often[-1]):
        note_double_sign(tmp_path, each)
    assert read_double_signs(tmp_path) == [once, *often[-10:]]
