from typing import Annotated

from msgspec import Meta
from msgspec.structs import replace

from jurat_protocol.errors import InvalidParams
from jurat_protocol.growth import Since
from jurat_protocol.params.juries import MAX_SEATS, PanelTerms
from jurat_protocol.params.reviews import ReviewTerms
from jurat_protocol.values import CREDIT, DAY, MINUTE, WHOLE, Amount, Count, Period, Row, Share

HALF = WHOLE // 2
Load = Annotated[int, Meta(ge=1, le=1_000)]


class ReputationParams(Row, frozen=True):
    prosocial_weight: Share
    money_weight: Share
    threshold: Share
    """A juror whose score is below this is not drawn."""
    prior_cases: Annotated[int, Meta(ge=1, le=1_000)]
    """How many neutral cases a juror's record is mixed with, so that a few prove little."""
    well_paid_bond: Amount
    """A case with this veracity bond or more counts as well paid."""
    fade_period: Period
    retention: Share
    """How much of its weight past work keeps through each fade period."""

    def check(self) -> None:
        if not self.fade_period or self.retention == WHOLE:
            raise InvalidParams("claims.reputation needs a fade_period, and a retention below 1.")
        if 2 * self.threshold >= self.prosocial_weight:
            raise InvalidParams(
                "claims.reputation.threshold must be below a newcomer's score, "
                "which is half of prosocial_weight."
            )


class ClaimParams(Row, frozen=True):
    min_bond: Amount
    challenge_period: Period
    max_open_challenges: Load
    """For each account, over all claims."""
    evidence_period: Period
    """The wait before each first hearing, in which both sides can add evidence."""
    jury: PanelTerms
    """With an even number of seats a jury can tie, which returns both bonds."""
    expert_seats: Count
    """For a claim with a topic. Experts are never given half of a jury or more."""
    default_load: Load
    """How many seats at once a juror takes who has named no limit."""
    winner_share: Share
    """The winner's part of the losing bond."""
    jurors_share: Share
    """The most that jurors get of it. The reserve gets the rest."""
    pay_scale: Amount
    """Above a bond of this size, jurors' pay grows as its square root."""
    juror_bond_share: Share
    """What a seated juror posts, as a share of the veracity bond."""
    max_juror_bond: Amount
    review: ReviewTerms
    reputation: ReputationParams
    appeal_period: Period
    max_appeals: Annotated[int, Meta(ge=0, le=8)]
    answer_period: Period
    """How long a reopening waits for someone to stake on the standing verdict."""
    uphold_share: Annotated[Share, Since(2)] = HALF
    """A claim is upheld by more than this share of the seats."""
    unproven_share: Annotated[Share, Since(2)] = HALF
    """More than this share against it, short of a majority, leaves it unproven."""
    spot_check_share: Annotated[Share, Since(2)] = 0
    """Of the claims that nobody challenges, those that the reserve puts before a jury."""
    reviewers_share: Annotated[Share, Since(2)] = 0
    """Like `jurors_share`, for those who review the jurors."""
    allows_waivers: Annotated[bool, Since(2)] = False
    """Whether parties can say that they are ready, concede, and waive an appeal."""
    pays_before_reviews: Annotated[bool, Since(2)] = False
    """Whether the parties are paid once no appeal can come, while the jurors' pay still waits."""
    hears_oldest_first: Annotated[bool, Since(2)] = False
    """If not, the beacon orders the challenges to a claim."""
    rebuttal_period: Annotated[Period, Since(2)] = 0
    """The least time that is left to answer added evidence. With 0, it can come until the draw."""
    max_refilings: Annotated[int, Meta(ge=0, le=10), Since(2)] = 0
    """How often a challenge that found no jury can be filed again."""
    winners_keep_voice: Annotated[bool, Since(2)] = False
    """Whether those who won a verdict are parties to its reopening, whoever else answers it."""
    reopening_step: Annotated[Share, Since(2)] = 0
    """The share of the bond by which each reopening makes the next dearer. With 0, 20 are all."""

    @property
    def has_burden(self) -> bool:
        """If not, a plain majority decides."""
        return (self.uphold_share, self.unproven_share) != (HALF, HALF)

    def get_jury(self, appeals: Count) -> PanelTerms:
        """Each appeal takes a jury of n to 2n + 1, and doubles its bench."""
        seats = ((self.jury.seats + 1) << appeals) - 1
        return replace(self.jury, seats=seats, bench=min(self.jury.bench << appeals, MAX_SEATS))

    def check(self) -> None:
        self.jury.check("claims.jury")
        self.reputation.check()
        for name in ("min_bond", "challenge_period", "pay_scale", "appeal_period", "answer_period"):
            if not getattr(self, name):
                raise InvalidParams(f"claims.{name} must be above 0.")
        if not self.review.period:
            raise InvalidParams("claims.review.period must be above 0.")
        if self.winner_share + self.jurors_share + self.reviewers_share >= WHOLE:
            raise InvalidParams(
                "claims.winner_share and claims.jurors_share, with claims.reviewers_share, "
                "must leave a rest."
            )
        # A bond that has repaid the reserve for a spot check, and then loses it, pays twice.
        if self.spot_check_share and self.jurors_share + self.reviewers_share > HALF:
            raise InvalidParams(
                "With a claims.spot_check_share, claims.jurors_share and claims.reviewers_share "
                "can come to a half at most."
            )
        if not max(HALF, WHOLE - self.unproven_share) <= self.uphold_share < WHOLE:
            raise InvalidParams(
                "claims.uphold_share must be below 1, at least a half, "
                "and at least what claims.unproven_share leaves of 1."
            )
        if self.get_jury(self.max_appeals).seats > MAX_SEATS:
            raise InvalidParams(f"claims.max_appeals leads to a jury of over {MAX_SEATS} seats.")


REAL = ClaimParams(
    min_bond=10 * CREDIT,
    challenge_period=14 * DAY,
    max_open_challenges=5,
    evidence_period=2 * DAY,
    jury=PanelTerms(
        seats=21,
        bench=10,
        max_draws=3,
        draw_period=DAY,
        seal_period=3 * DAY,
        reveal_period=DAY,
    ),
    expert_seats=5,
    default_load=3,
    winner_share=600_000,
    jurors_share=300_000,
    pay_scale=100 * CREDIT,
    juror_bond_share=20_000,
    max_juror_bond=10 * CREDIT,
    review=ReviewTerms(reviewers=7, period=3 * DAY),
    reputation=ReputationParams(
        prosocial_weight=WHOLE,
        money_weight=500_000,
        threshold=280_000,
        prior_cases=3,
        well_paid_bond=100 * CREDIT,
        fade_period=DAY,
        retention=990_000,
    ),
    appeal_period=3 * DAY,
    max_appeals=2,
    answer_period=7 * DAY,
)
QUICK = replace(
    REAL,
    min_bond=CREDIT,
    challenge_period=30 * MINUTE,
    max_open_challenges=20,
    evidence_period=0,
    jury=PanelTerms(
        seats=5,
        bench=5,
        max_draws=3,
        draw_period=2 * MINUTE,
        seal_period=20 * MINUTE,
        reveal_period=MINUTE,
    ),
    expert_seats=2,
    default_load=20,
    review=ReviewTerms(reviewers=3, period=10 * MINUTE),
    reputation=replace(REAL.reputation, fade_period=10 * MINUTE),
    appeal_period=10 * MINUTE,
    answer_period=10 * MINUTE,
)
