"""A recorded log leads to one hash, whichever Python runs it."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from msgspec.structs import replace

ROOT = Path(__file__).resolve().parents[2]


def lab(*arguments, python=sys.executable, hash_seed=0):
    environment = {**os.environ, "PYTHONHASHSEED": str(hash_seed)}
    command = [python, "-m", "jurat_node", "lab", *map(str, arguments), "--json"]
    return json.loads(subprocess.run(command, env=environment, stdout=subprocess.PIPE).stdout)


@pytest.fixture
def saved(full_run, tmp_path):
    full_run[1].write(path := tmp_path / "log.msgpack")
    return path


@pytest.fixture(params=[minor for minor in (11, 12, 13) if minor != sys.version_info.minor])
def other_python(request):
    """Another supported version with this checkout installed. The simulator's page shows how."""
    version = f"3.{request.param}"
    python = ROOT / f".tools/python-{version}/bin/python"
    if not python.exists():
        pytest.skip(f"no Python {version} at {python}: see docs/build-on-it/simulator.md")
    assert f" {version}." in subprocess.check_output([python, "--version"], text=True)
    return python


@pytest.mark.parametrize("hash_seed", [1, 2])
def test_a_log_replays_under_other_hash_seeds(full_run, saved, hash_seed):
    assert lab("replay", saved, hash_seed=hash_seed)["state_hash"] == full_run[0].state_hash.hex()


def test_a_log_replays_on_another_python(full_run, saved, other_python):
    assert lab("replay", saved, python=other_python)["state_hash"] == full_run[0].state_hash.hex()


def test_a_seed_gives_the_same_bytes_in_another_process(full_run, saved, tmp_path):
    again = tmp_path / "again.msgpack"
    report = lab(
        "simulate",
        "--upgrade-at",
        100,
        "--every-kind",
        "--records",
        20_000,
        "--save",
        again,
        hash_seed=3,
    )
    assert report["crashes"] == full_run[0].crashes
    assert again.read_bytes() == saved.read_bytes()


def test_a_log_that_is_cut_short_is_refused(full_run, saved):
    replace(full_run[1], blocks=full_run[1].blocks[:3]).write(saved)
    assert "does not replay to its hash" in lab("replay", saved)["error"]["message"]
    saved.write_bytes(saved.read_bytes()[:-1])
    assert "not a log that the simulator recorded" in lab("replay", saved)["error"]["message"]
