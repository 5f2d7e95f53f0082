from itertools import combinations

import pytest
from coincurve import PublicKey
from msgspec.structs import replace

from jurat_protocol.beacon import sharing
from jurat_protocol.beacon.sharing import add_points, combine, deal, is_dealt, is_unlocked, unlock
from jurat_protocol.signatures import compute_point
from jurat_protocol.values import digest

CONTEXT, THRESHOLD = digest("context"), 5
SECRETS = [digest("holder", n) for n in range(7)]
KEYS = list(map(compute_point, SECRETS))
DEALING = deal(SECRETS[0], KEYS, THRESHOLD, CONTEXT)
NO_POINT = b"\x02" + bytes(32)


def test_every_sufficient_set_of_shares_gives_one_point_and_no_smaller_set_does():
    other = deal(SECRETS[1], KEYS, THRESHOLD, CONTEXT)
    sums = map(add_points, DEALING.locked_shares, other.locked_shares)
    shares = [unlock(*pair, CONTEXT)[0] for pair in zip(SECRETS, sums, strict=True)]

    def combine_any(size):
        return {combine(dict(some)) for some in combinations(enumerate(shares, 1), size)}

    [point] = combine_any(THRESHOLD)
    assert point not in combine_any(THRESHOLD - 1)


@pytest.mark.parametrize(
    "dealing",
    [
        deal(SECRETS[0], KEYS, THRESHOLD, digest("another round or dealer")),
        deal(SECRETS[0], KEYS, THRESHOLD + 1, CONTEXT),
        deal(SECRETS[0], KEYS, THRESHOLD - 1, CONTEXT),
        deal(SECRETS[0], KEYS[::-1], THRESHOLD, CONTEXT),
        replace(DEALING, locked_shares=(KEYS[0], *DEALING.locked_shares[1:])),
        replace(DEALING, locked_shares=(NO_POINT, *DEALING.locked_shares[1:])),
        replace(DEALING, locked_shares=()),
        replace(DEALING, challenge=bytes(32)),
        replace(DEALING, responses=(bytes(32),) * THRESHOLD),
    ],
)
def test_a_dealing_holds_only_as_it_was_made_for_these_keys_and_this_threshold(dealing):
    assert is_dealt(DEALING, KEYS, THRESHOLD, CONTEXT)
    assert not is_dealt(dealing, KEYS, THRESHOLD, CONTEXT)


def test_only_the_true_share_passes_for_unlocked():
    key, locked = KEYS[0], DEALING.locked_shares[0]
    share, proof = unlock(SECRETS[0], locked, CONTEXT)
    assert is_unlocked(share, proof, key, locked, CONTEXT)
    assert not is_unlocked(share, proof, key, locked, digest("another round"))
    assert not is_unlocked(NO_POINT, proof, key, locked, CONTEXT)
    assert not is_unlocked(*unlock(SECRETS[1], locked, CONTEXT), key, locked, CONTEXT)


def test_a_sum_at_infinity_or_of_nothing_raises_nothing():
    doubled = PublicKey(KEYS[0]).multiply((2).to_bytes(32)).format()
    assert combine({1: KEYS[0], 2: doubled}) is None
    assert combine({}) is None
    assert add_points(KEYS[0], bytes([KEYS[0][0] ^ 1]) + KEYS[0][1:]) is None


def test_a_key_cannot_be_claimed_with_another_accounts_proof():
    proof = sharing.prove_possession(SECRETS[0], CONTEXT)
    assert sharing.is_possessed(KEYS[0], proof, CONTEXT)
    assert not sharing.is_possessed(KEYS[0], proof, digest("another account"))
