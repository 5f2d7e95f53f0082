"""Version 1 of the rules: every kind, deadline, draw, purpose, duty and clause. It is released."""

from jurat_protocol import clock
from jurat_protocol.beacon import draws, queue, seats
from jurat_protocol.claims import (
    appeals,
    appraisal,
    contest,
    evidence,
    jurors,
    life,
    publishing,
    reopening,
    seating,
)
from jurat_protocol.feeds import communities, moderation, motions, posting
from jurat_protocol.governance import proposals
from jurat_protocol.identity import credentials, joining, stake
from jurat_protocol.juries import ballots, panels
from jurat_protocol.ledger import transfers
from jurat_protocol.legacy import beacon, links, upgrades
from jurat_protocol.markets import audits, betting, payouts
from jurat_protocol.params import PRESETS
from jurat_protocol.recovery import guardians, moves
from jurat_protocol.reviews import assignments, ratings, reviewers
from jurat_protocol.rulebook import Rulebook
from jurat_protocol.trust import refresh, votes

VERSION_1 = Rulebook(1, PRESETS).adding(
    # Ledger
    clock.process_advance,
    transfers.process_transfer,
    # Beacon
    beacon.open_round_of_values,
    beacon.process_commit,
    beacon.process_reveal,
    beacon.end_phase,
    beacon.get_beacon_duties,
    draws.give_up,
    queue.serve_later,
    seats.process_restake,
    # Juries
    ballots.process_seal,
    ballots.process_reveal,
    ballots.process_recusal,
    ballots.get_ballot_duties,
    panels.seat_jurors,
    panels.end_phase,
    # Claims
    appeals.process_appeal,
    appraisal.end_reviews,
    contest.process_challenge,
    evidence.process_addition,
    jurors.process_enlistment,
    jurors.process_pause,
    life.end_filing,
    life.end_wait,
    life.draw_next,
    life.end_escrow,
    publishing.process_publication,
    publishing.process_bond,
    publishing.process_retraction,
    reopening.process_reopening,
    reopening.process_answer,
    seating.HEARING,
    # Reviews
    assignments.assign_reviewers,
    ratings.process_rating,
    reviewers.process_enlistment,
    reviewers.process_pause,
    # Feeds
    communities.process_founding,
    communities.process_join,
    communities.process_leave,
    communities.process_pause,
    communities.process_resume,
    moderation.process_deletion,
    moderation.process_appeal,
    moderation.APPEAL.purpose,
    motions.process_proposal,
    motions.process_rating_appeal,
    motions.PROPOSAL.purpose,
    motions.RATING_APPEAL.purpose,
    posting.process_submission,
    posting.FIRST_STAGE.purpose,
    posting.SECOND_STAGE.purpose,
    posting.ONLY_STAGE.purpose,
    # Markets
    audits.end_betting,
    audits.draw_audit,
    audits.AUDIT,
    betting.process_bet,
    betting.process_sale,
    links.name_any_page,
    payouts.pay_out,
    # Identity
    credentials.process_presentation,
    credentials.process_revocation,
    credentials.expire,
    joining.process_join,
    joining.process_sponsorship,
    stake.process_stake,
    stake.process_unbonding,
    stake.release_stake,
    # Recovery
    guardians.process_choice,
    guardians.succeed,
    moves.process_alarm,
    moves.process_withdrawal,
    moves.process_objection,
    moves.process_completion,
    moves.get_objection_duty,
    # Trust
    refresh.advance_refresh,
    votes.process_vote,
    # Governance
    proposals.process_proposal,
    proposals.process_approval,
    proposals.fall_due,
    upgrades.schedule_outright,
)
