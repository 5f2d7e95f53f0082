"""Version 2 of the rules: all in which it differs from version 1.

First come the presets, then what an upgrade carries over, and last the new and replaced entries.
A new parameter that a preset does not name has its default, which leaves version 1's behaviour.
"""

from jurat_protocol import exhibits, invitations
from jurat_protocol.beacon import contributors, rounds
from jurat_protocol.claims import accusing, checking, corrections, life, waivers
from jurat_protocol.governance import double_signing, moving, versions
from jurat_protocol.governance.settings import follow_presets
from jurat_protocol.identity import gate, names
from jurat_protocol.juries import archiving, custodians, pools
from jurat_protocol.legacy.beacon import retire_round
from jurat_protocol.markets import betting, lapses, subjects
from jurat_protocol.params.paths import with_values
from jurat_protocol.reviews import assignments
from jurat_protocol.rulebooks.version_1 import VERSION_1
from jurat_protocol.state import State
from jurat_protocol.values import CREDIT, DAY, HOUR, MINUTE, SECOND, WHOLE
from jurat_protocol.vault import checkpoints, deposits, handovers, keys, withdrawals

_EVERY_PRESET = {
    # Claims: the parties can end a case sooner.
    "claims.allows_waivers": True,
    # Reviews: no draw wades through the same lapsed reviewers twice.
    "claims.review.retires_lapsed": True,
    # Identity: an account can be accused, and its conviction costs its sponsor places.
    "identity.accusation_bond": 50 * CREDIT,
    "identity.places_per_strike": 5,
    # Limits: a block has a budget of work, and closed panels and assessments leave the state.
    "ledger.block_work": 2_000_000,
    "ledger.archive_after": 14 * DAY,
}
REAL = with_values(
    VERSION_1.presets["real"],
    {
        **_EVERY_PRESET,
        # Claims: the burden of proof lies on the creator, even if nobody challenges.
        "claims.uphold_share": 666_667,
        "claims.unproven_share": 400_000,
        "claims.spot_check_share": 20_000,
        # The winner gets more of a lost bond, and need not wait for the reviews.
        "claims.winner_share": 700_000,
        "claims.jurors_share": 200_000,
        "claims.pays_before_reviews": True,
        # Nobody is ambushed, shut out of a reopening, or robbed of a prize by a copy.
        "claims.rebuttal_period": DAY,
        "claims.winners_keep_voice": True,
        "claims.reopening_step": WHOLE,
        "claims.hears_oldest_first": True,
        # A hearing has an end.
        "claims.jury.seal_period": 2 * DAY,
        "claims.jury.alternate_period": DAY,
        "claims.jury.max_period": 14 * DAY,
        "claims.appeal_period": 2 * DAY,
        # Juries: one is as large as its pool allows.
        "claims.jury.min_seats": 5,
        "markets.jury.min_seats": 5,
        # A challenge waits for busy jurors, and can be filed again if it found none.
        "claims.jury.max_wait": 30 * DAY,
        "claims.max_refilings": 3,
        # A reveal never closes before the deadline that its juror was shown.
        "claims.jury.holds_deadline": True,
        "feeds.jury.holds_deadline": True,
        "markets.jury.holds_deadline": True,
        # Reviews: reviewers are paid, and one of them alone condemns no juror.
        "claims.reviewers_share": 50_000,
        "claims.review.counts_silence": True,
        # Markets: a flag pays for its chance of an audit and lapses without one. A verdict stands.
        "markets.audit_levy": 100_000,
        "markets.flag_period": 14 * DAY,
        "markets.verdicts_stand": True,
        # Identity: a convicted account's sponsor misses its places for a season.
        "identity.strike_period": 90 * DAY,
        # No one or two accounts can vouch another through the gate.
        "trust.min_backers": 3,
        # Limits: quotas count bytes too.
        "ledger.quota_bytes": 1_000_000,
        "ledger.sponsored_quota_bytes": 32_000,
        # An idle network makes two blocks a minute.
        "ledger.heartbeat": 30 * SECOND,
    },
)
SMALL = with_values(
    REAL,
    {
        # Seven members fill a jury, and twelve an appeal's too.
        "claims.jury.seats": 5,
        "claims.jury.bench": 3,
        "claims.expert_seats": 1,
        "claims.default_load": 10,
        "claims.max_appeals": 1,
        "claims.review.reviewers": 3,
        "feeds.defaults.first_seats": 3,
        "feeds.defaults.second_seats": 3,
        "feeds.jury.seats": 5,
        "markets.jury.seats": 5,
        "markets.jury.min_seats": 3,
        # Members who know each other need hours, but each gets a night and a day to act.
        "claims.challenge_period": 72 * HOUR,
        "claims.evidence_period": 12 * HOUR,
        "claims.rebuttal_period": 12 * HOUR,
        "claims.jury.draw_period": 4 * HOUR,
        "claims.jury.seal_period": 24 * HOUR,
        "claims.jury.alternate_period": 12 * HOUR,
        "claims.jury.reveal_period": 12 * HOUR,
        "claims.jury.max_period": 120 * HOUR,
        "claims.jury.max_wait": 168 * HOUR,
        "claims.review.period": 24 * HOUR,
        "claims.appeal_period": 24 * HOUR,
        "claims.answer_period": 48 * HOUR,
        "feeds.jury.seal_period": 24 * HOUR,
        "feeds.appeal_period": 48 * HOUR,
        "markets.betting_period": 24 * HOUR,
        "governance.voting_period": 72 * HOUR,
        "governance.delay": 24 * HOUR,
    },
)
QUICK = with_values(
    VERSION_1.presets["quick"],
    {
        **_EVERY_PRESET,
        # Identity: a convicted account's sponsor has its places back soon.
        "identity.strike_period": 30 * MINUTE,
        # Limits: quotas count bytes too, but leave scripts room.
        "ledger.quota_bytes": 100_000_000,
        "ledger.sponsored_quota_bytes": 10_000_000,
    },
)


def start(state: State) -> None:
    """Parameters move with their preset, and the beacon starts anew. Open cases keep theirs."""
    follow_presets(state, VERSION_1.presets)
    retire_round(state)


VERSION_2 = (
    VERSION_1.succeed({"real": REAL, "small": SMALL, "quick": QUICK}, start)
    # Claims: parties can be ready, concede, or waive an appeal.
    .adding(waivers.process_readiness, waivers.process_concession, waivers.process_waiver)
    # The beacon picks unchallenged claims for spot checks.
    .adding(life.end_spot_draw)
    # What others say can be checked, and a claim can lead to its correction.
    .adding(checking.process_check, corrections.process_correction)
    # Exhibits have names and captions.
    .adding(exhibits.process_descriptions)
    # Juries: the beacon sums shared secrets, so that to withhold a reveal changes no seed.
    .replacing(rounds.open_round)
    .adding(contributors.process_keys, contributors.process_dealing, contributors.process_share)
    .adding(contributors.get_contributor_duties, rounds.end_phase)
    # A ballot's salt can be left with the contributors, who open it without its voter.
    .adding(custodians.process_escrow, custodians.process_release, custodians.get_custodian_duties)
    # Markets: a flag may carry a reason, and lapses.
    .adding(betting.process_flag, lapses.end_flag)
    # A market's link has an ASCII host, and keeps its route.
    .replacing(subjects.name_page)
    # Identity: people join by invitation, and have public names.
    .adding(invitations.process_invitation, invitations.process_acceptance)
    .adding(invitations.process_withdrawal, invitations.expire, names.process_naming)
    # A jury can find an account fake, which costs it its stake and the gate.
    .adding(accusing.process_accusation)
    # The verified can back a newcomer, as the seeds can, and the convicted back nobody.
    .adding(gate.get_footing)
    # Limits: closed panels and assessments leave the state.
    .adding(archiving.archive_panel)
    # So does what a pool held, once no draw can ask for it.
    .adding(pools.sweep_history)
    # A draw of reviewers that is too much work for one block goes on in the next.
    .adding(assignments.assign_rest)
    # Governance: an upgrade waits for the validators.
    .replacing(versions.schedule_upgrade)
    .adding(versions.process_readiness, versions.get_readiness_duty)
    # A validator that signs twice loses its seat.
    .adding(double_signing.process_proof)
    # A solo network can move to CometBFT.
    .adding(moving.process_proposal, moving.process_signal)
    # The vault: where genesis names one, deposits mint credits and withdrawals burn them.
    .adding(deposits.process_report, withdrawals.process_withdrawal)
    # Validators sign a root over withdrawals and the outcomes of cases.
    .adding(checkpoints.process_signature)
    # Its signers follow the validators.
    .adding(keys.process_offer, handovers.process_signature, handovers.process_era)
)
