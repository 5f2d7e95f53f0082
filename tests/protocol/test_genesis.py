import pytest
from msgspec.structs import replace

from jurat_devnet.world import make_genesis
from jurat_node.formats.forms import from_json, to_json
from jurat_protocol.errors import InvalidParams
from jurat_protocol.genesis import Genesis, compute_network_id
from jurat_protocol.governance.settings import Setting, apply_settings
from jurat_protocol.governance.validators import Engine, Member
from jurat_protocol.params import QUICK, REAL
from jurat_protocol.transition import apply_genesis
from jurat_protocol.values import DAY, MAX_AMOUNT, SECOND, encode

GENESIS = make_genesis(["alice"])
MANY = tuple(Member(f"v{n}", bytes([n]) * 32, bytes(20)) for n in range(20))


@pytest.mark.parametrize("params", [QUICK, REAL])
def test_a_genesis_keeps_its_id_through_json(params):
    genesis = make_genesis(["alice"], params=params)
    assert compute_network_id(from_json(to_json(genesis), Genesis)) == compute_network_id(genesis)


def test_the_real_preset_has_a_jury_of_21_periods_in_days_and_no_timekeeper():
    assert (REAL.claims.jury.seats, REAL.devnet_timekeeper) == (21, None)
    assert min(REAL.claims.challenge_period, REAL.claims.jury.seal_period) > DAY


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"validators": ()}, "needs a validator"),
        ({"validators": MANY[:2]}, "exactly one validator"),
        ({"validators": MANY[:1] * 2, "engine": Engine.COMETBFT}, "appears twice"),
        ({"validators": MANY, "engine": Engine.COMETBFT}, "reveal_period must be at least 1m20s"),
        ({"accounts": GENESIS.accounts * 2}, "appears twice"),
        ({"accounts": GENESIS.accounts[:1]}, "beacon needs"),
        ({"reserve": MAX_AMOUNT}, "supply is above"),
        ({"rules_version": 99}, "rules version 99"),
    ],
)
def test_a_genesis_that_cannot_work_is_refused_with_the_cause(changes, cause):
    with pytest.raises(InvalidParams, match=cause):
        apply_genesis(replace(GENESIS, **changes))


@pytest.mark.parametrize("path", ["markets.jury.seal_period", "feeds.min_review_period"])
def test_the_time_to_vote_outlasts_a_proposer_who_censors(path):
    params = apply_settings(QUICK, [Setting(path, encode(12 * SECOND))])
    params.check(validator_count=3)
    with pytest.raises(InvalidParams, match=f"{path} must be at least 16s"):
        params.check(validator_count=4)
