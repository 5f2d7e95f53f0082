"""What the doctor says of the engine when no block comes."""

from types import SimpleNamespace

import pytest

from jurat_node.home import Home
from jurat_node.home.config import CometConfig, Config
from jurat_node.log.engines.cometbft.rpc import CometRpc
from jurat_node.log.engines.keys import validator_of
from jurat_node.log.progress import Sync
from jurat_node.operating.doctor.connections import check_engine
from jurat_node.operating.doctor.patient import Concern, Patient
from jurat_node.system.errors import NodeError
from jurat_node.system.files import write_json, write_private
from tests.node.chain import GENESIS, SEEDS
from tests.node.test_clocks import SOLO


@pytest.fixture
def home(tmp_path, monkeypatch):
    stalled = SimpleNamespace(sync=Sync.STALLED, height=7, known_height=7)
    monkeypatch.setattr(Patient, "get_status", lambda _: stalled)
    write_private(tmp_path / "validator_key", SEEDS[0].hex().encode())
    return Home(tmp_path)


def find_failure(home, genesis):
    with pytest.raises(NodeError) as raised:
        check_engine(Patient(home, genesis, Config(cometbft=CometConfig(attach=True))))
    assert not isinstance(raised.value, Concern)
    return str(raised.value)


def test_a_stalled_sealer_is_told_of_its_clock(home):
    assert "clock has jumped" in find_failure(home, SOLO)


def test_a_barred_validator_is_told_of_its_bar(home):
    bar = {"height": "10", "round": 0, "step": 0}
    write_json(home.engine / "data/priv_validator_state.json", bar)
    assert "barred from voting before block 10" in find_failure(home, GENESIS)


def test_the_others_are_told_whose_votes_are_missing(home, monkeypatch):
    voters = [validator_of(seed).address[:6].hex().upper() for seed in SEEDS[:2]]
    prevotes = [f"Vote{{{n}:{voter} 8/00/" for n, voter in enumerate(voters)] + ["nil-Vote"] * 2
    rounds = [
        {"round": 0, "prevotes": prevotes, "precommits": ["nil-Vote"] * 4},
        {"round": 1, "prevotes": ["nil-Vote"] * 4, "precommits": ["nil-Vote"] * 4},
    ]

    async def answer(*_):
        return {"round_state": {"height/round/step": "8/0/4", "height_vote_set": rounds}}

    monkeypatch.setattr(CometRpc, "_call", answer)
    assert "none has come from v2, v3" in find_failure(home, GENESIS)
