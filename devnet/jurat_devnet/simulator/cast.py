"""Who is there when a simulated network begins, and under which parameters."""

from random import Random

from msgspec.structs import replace

from jurat_devnet.world import CONTRIBUTORS, address_of, key_of, make_genesis
from jurat_node.log.engines.keys import public_key_of
from jurat_node.wallet.issuing import Issuing
from jurat_protocol.errors import InvalidParams
from jurat_protocol.genesis import Genesis
from jurat_protocol.governance.settings import Setting, apply_settings, decode_setting
from jurat_protocol.governance.validators import Engine, Member
from jurat_protocol.governance.versions import RULES_VERSION
from jurat_protocol.params.identity import Issuer
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.values import CREDIT, DAY, MINUTE, SECOND, WHOLE, Count, digest, encode

MEMBERS = tuple(f"member{number}" for number in range(8))
JURORS = tuple(f"juror{number}" for number in range(28))
FOUNDERS = (*MEMBERS, *JURORS)
ISSUER = Issuing(key_of("issuer"))

_OPERATORS = (*CONTRIBUTORS, *MEMBERS[:2])
_KEY_SEEDS = [digest("simulated validator", name) for name in _OPERATORS]
KEY_SEEDS = {public_key_of(seed): seed for seed in _KEY_SEEDS}
CANDIDATES = tuple(
    Member(name, public_key, address_of(name))
    for name, public_key in zip(_OPERATORS, KEY_SEEDS, strict=True)
)
"""All who can ever be validators. The beacon's contributors are the first."""

_WINDOWS = (10 * SECOND, 20 * SECOND)
_BALLOT_WINDOWS = (24 * SECOND, 30 * SECOND)
"""The first is the shortest that the rules allow with every candidate a validator."""
SETTINGS: dict[str, tuple[object, ...]] = {
    "ledger.quota_records": (40, 10_000),
    "ledger.sponsored_quota_records": (5, 1_000),
    "ledger.block_work": (100_000, 2_000_000),
    "ledger.archive_after": (0, SECOND, DAY),
    "ledger.quota_bytes": (20_000, 100_000_000),
    "ledger.sponsored_quota_bytes": (4_096, 10_000_000),
    "claims.review.retires_lapsed": (False, True),
    "claims.challenge_period": (20 * SECOND, MINUTE),
    "claims.max_open_challenges": (2, 20),
    "claims.evidence_period": (0, 5 * SECOND),
    "claims.jury.seats": (3, 4, 5),
    "claims.jury.bench": (0, 3),
    "claims.jury.max_draws": (1, 3),
    "claims.jury.draw_period": (20 * SECOND, MINUTE),
    "claims.jury.seal_period": _BALLOT_WINDOWS,
    "claims.default_load": (5, 100),
    "claims.review.period": _WINDOWS,
    "claims.reputation.fade_period": (10 * SECOND, 10 * MINUTE),
    "claims.appeal_period": _WINDOWS,
    "claims.answer_period": _WINDOWS,
    "claims.jury.holds_deadline": (False, True),
    "claims.jury.min_seats": (0, 2, 3),
    "claims.jury.max_wait": (0, 30 * SECOND),
    "claims.jury.alternate_period": (0, _BALLOT_WINDOWS[0]),
    "claims.jury.max_period": (0, 3 * MINUTE),
    "claims.uphold_share": (600_000, 666_667),
    "claims.unproven_share": (400_000, 500_000),
    "claims.spot_check_share": (0, 300_000),
    "claims.reviewers_share": (0, 50_000),
    "claims.review.counts_silence": (False, True),
    "claims.pays_before_reviews": (False, True),
    "claims.hears_oldest_first": (False, True),
    "claims.rebuttal_period": (0, 5 * SECOND),
    "claims.max_refilings": (0, 2),
    "claims.winners_keep_voice": (False, True),
    "claims.reopening_step": (0, WHOLE),
    "identity.recovery_delay": _WINDOWS,
    "identity.unbonding_delay": (20 * SECOND, MINUTE),
    "identity.accusation_bond": (1, 5 * CREDIT, 50 * CREDIT),
    "identity.places_per_strike": (5, 10_000),
    "identity.strike_period": (0, MINUTE),
    "identity.gate_score": (100_000, 550_000),
    "trust.min_vote_age": (0, 20 * SECOND),
    "trust.min_account_age": (0, MINUTE),
    "trust.maturing_period": (MINUTE, DAY),
    "trust.decay_period": (MINUTE, DAY),
    "trust.max_votes": (5, 1_000),
    "trust.min_backers": (0, 1, 3),
    "trust.vouch_capacity": (1, 10),
    "trust.work_per_block": (200, 1_000_000),
    "feeds.min_review_period": _BALLOT_WINDOWS[:1],
    "feeds.defaults.review_period": _BALLOT_WINDOWS,
    "feeds.defaults.cooldown": (0, 10 * SECOND),
    "feeds.jury.draw_period": (20 * SECOND, MINUTE),
    "feeds.jury.holds_deadline": (False, True),
    "feeds.jury.seal_period": _BALLOT_WINDOWS,
    "feeds.appeal_period": (20 * SECOND, DAY),
    "feeds.two_stage_members": (6, 20),
    "markets.betting_period": (20 * SECOND, MINUTE),
    "markets.maker_threshold": (CREDIT, 10 * CREDIT),
    "markets.selection": ("uniform", "by_stake"),
    "markets.audit_share": (200_000, WHOLE),
    "markets.jury.holds_deadline": (False, True),
    "markets.jury.seats": (3, 4),
    "markets.jury.min_seats": (0, 3),
    "markets.jury.seal_period": _BALLOT_WINDOWS,
    "markets.verdict_period": (0, MINUTE),
    "markets.verdicts_stand": (False, True),
    "markets.flag_period": (0, 10 * SECOND, MINUTE),
    "markets.audit_levy": (0, 100_000, WHOLE),
    "markets.audit_cost": (CREDIT // 10, 10 * CREDIT),
    "governance.voting_period": (20 * SECOND, MINUTE),
    "governance.min_validators": (1, 2),
    "governance.delay": (SECOND, 10 * SECOND),
}
"""Each seed starts from its own choice among these, and governance then changes them."""


def choose_setting(rng: Random, path: str) -> Setting:
    return Setting(path, encode(rng.choice(SETTINGS[path])))


def found_network(
    rng: Random, seed: int, rules: Count = RULES_VERSION, engine: Engine = Engine.COMETBFT
) -> Genesis:
    chosen = (choose_setting(rng, path) for path in SETTINGS)
    settings = [
        *(each for each in chosen if _is_known(each, rules)),
        Setting("identity.issuers", encode([Issuer("issuer", ISSUER.did)])),
        Setting("trust.seeds", encode([address_of(name) for name in MEMBERS[:3]])),
    ]
    params = apply_settings(get_preset("quick", rules), settings)
    return replace(
        make_genesis(MEMBERS, JURORS, params, seed, rules),
        engine=engine,
        validators=CANDIDATES[: 1 if engine is Engine.SOLO else len(CONTRIBUTORS)],
    )


def _is_known(setting: Setting, rules: Count) -> bool:
    try:
        decode_setting(setting, rules)
    except InvalidParams:
        return False
    return True
