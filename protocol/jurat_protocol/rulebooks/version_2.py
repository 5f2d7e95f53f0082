"""Version 2 of the rules: all in which it differs from version 1.

A parameter that is new has the value that gives version 1's behaviour, unless it is named here.
"""

from jurat_protocol.beacon import contributors, rounds
from jurat_protocol.governance import double_signing, versions
from jurat_protocol.governance.settings import follow_presets
from jurat_protocol.identity import gate
from jurat_protocol.legacy.beacon import retire_round
from jurat_protocol.markets import betting, lapses, subjects
from jurat_protocol.params.paths import with_values
from jurat_protocol.reviews import assignments
from jurat_protocol.rulebooks.version_1 import VERSION_1
from jurat_protocol.state import State
from jurat_protocol.values import DAY

_BOTH = {
    # A block has a budget of work, and no draw wades through the same lapsed reviewers twice.
    "ledger.block_work": 2_000_000,
    "claims.review.retires_lapsed": True,
}
REAL = with_values(
    VERSION_1.presets["real"],
    {
        **_BOTH,
        # Quotas count bytes too.
        "ledger.quota_bytes": 1_000_000,
        "ledger.sponsored_quota_bytes": 32_000,
        # No one or two accounts can vouch another through the gate.
        "trust.min_backers": 3,
        # A flag pays for its chance of an audit and lapses without one. A verdict stands.
        "markets.audit_levy": 100_000,
        "markets.flag_period": 14 * DAY,
        "markets.verdicts_stand": True,
    },
)
QUICK = with_values(
    VERSION_1.presets["quick"],
    {
        **_BOTH,
        # Quotas count bytes too.
        "ledger.quota_bytes": 100_000_000,
        "ledger.sponsored_quota_bytes": 10_000_000,
    },
)


def start(state: State) -> None:
    follow_presets(state, VERSION_1.presets)
    retire_round(state)


VERSION_2 = (
    VERSION_1.succeed({"real": REAL, "quick": QUICK}, start)
    # The beacon sums shared secrets, so that to withhold a reveal changes no seed.
    .replacing(rounds.open_round)
    .adding(contributors.process_keys, contributors.process_dealing, contributors.process_share)
    .adding(contributors.get_contributor_duties, rounds.end_phase)
    # An upgrade waits for the validators.
    .replacing(versions.schedule_upgrade)
    .adding(versions.process_readiness, versions.get_readiness_duty)
    # A validator that signs twice loses its seat.
    .adding(double_signing.process_proof)
    # A draw of reviewers that is too much work for one block goes on in the next.
    .adding(assignments.assign_rest)
    # The verified can back a newcomer, as the seeds can.
    .adding(gate.get_footing)
    # A flag may carry a reason, and lapses. A market's link has an ASCII host, and keeps its route.
    .adding(betting.process_flag, lapses.end_flag)
    .replacing(subjects.name_page)
)
