"""A post's way into the feed: the author's wait, the first panel and the second."""

from collections.abc import Iterator

from msgspec.structs import replace

from jurat_protocol.claims.model import CLAIMS, ClaimStatus
from jurat_protocol.errors import BlankText, Refusal, WrongPhase
from jurat_protocol.exhibits import attach_descriptions, hold_exhibits, release_exhibits
from jurat_protocol.feeds.communities import find_member
from jurat_protocol.feeds.elo import POINT, compute_cooldown
from jurat_protocol.feeds.ladder import EVERYONE, LOWER, TOP, get_pool
from jurat_protocol.feeds.members import APPROVE, COMMUNITIES, MEMBERS, REJECT, Member
from jurat_protocol.feeds.reviewers import OPEN_STATUSES, Call, NoReviewers, Review, get_terms
from jurat_protocol.invariants import invariant
from jurat_protocol.juries.archiving import ARCHIVE
from jurat_protocol.juries.model import PANEL_COUNTS, PANELS, Panel, Phase, compute_panel_id
from jurat_protocol.kinds import Act, Payload, rule
from jurat_protocol.markets.flags import stake_own_upvote
from jurat_protocol.params.feeds import Settings
from jurat_protocol.posts import CONTENTS, POSTS, Content, Post, PostStatus, set_status
from jurat_protocol.state import State
from jurat_protocol.values import SECOND, Evidence, Id, Moment, Text, Url, is_blank, show_period


class TooSoon(Refusal):
    """The member's wait since their last post or proposal is not over."""


class SubmitPost(Payload, frozen=True):
    """Offer a post to a community's feed. The record's id is the post's."""

    kind = "post.submit"
    community: Id
    text: Text = ""
    url: Url = ""
    attachments: Evidence = ()
    claim: Id | None = None


@rule(SubmitPost)
def process_submission(state: State, act: Act, submitted: SubmitPost) -> None:
    community = submitted.community
    settings = COMMUNITIES.find(state, community).settings
    content = Content(submitted.text, submitted.url, submitted.attachments, submitted.claim)
    _check_content(state, content)
    take_turn(state, settings, find_member(state, community, act.author))

    is_small = not has_two_stages(state, community)
    second_stage = None if is_small else get_terms(state, settings, settings.second_seats)
    appeal = state.params.feeds.jury, state.params.feeds.appeal_period
    post = Post(act.id, community, act.author, state.height, state.time, second_stage, *appeal)
    CONTENTS.put(state, post.id, content)
    attach_descriptions(state, act, content.attachments)
    hold_exhibits(state, post.id, content.attachments)
    set_status(state, post, PostStatus.FIRST_REVIEW)
    review, group = (ONLY_STAGE, EVERYONE) if is_small else (FIRST_STAGE, LOWER)
    terms = get_terms(state, settings, settings.first_seats)
    if not review.summon(state, post.id, Call(community, group, terms, parties=[act.author])):
        raise NoReviewers("A post needs a reviewer, and the community has no other active member.")
    if settings.author_stake:
        stake_own_upvote(state, act.author, post.id, settings.author_stake)


def has_two_stages(state: State, community: Id) -> bool:
    return get_pool(community, EVERYONE).get_size(state) >= state.params.feeds.two_stage_members


def get_next_turn(settings: Settings, member: Member) -> Moment:
    if member.last_posted is None:
        return 0
    return member.last_posted + compute_cooldown(settings.cooldown, member.rating)


def take_turn(state: State, settings: Settings, member: Member) -> None:
    if (wait := get_next_turn(settings, member) - state.now) > 0:
        raise TooSoon(
            f"At a rating of {member.rating // POINT}, "
            f"the next post or proposal is allowed in {show_period(wait + -wait % SECOND)}."
        )
    MEMBERS.put(state, member.community + member.account, replace(member, last_posted=state.now))


def end_first_stage(state: State, panel: Panel) -> None:
    post = POSTS.require(state, panel.summons.case)
    if panel.decision != APPROVE or (terms := post.second_stage) is None:
        end_last_stage(state, panel)
        return
    # The vote may have lifted its winners into the top 30%, where they would judge it again.
    reviewers = [seat.juror for seat in panel.seats]
    call = Call(post.community, TOP, terms, [post.author], reviewers, enough=terms.seats)
    if SECOND_STAGE.summon(state, post.id, call):
        set_status(state, post, PostStatus.SECOND_REVIEW)
    else:
        close_post(state, post, PostStatus.EXPIRED)


def end_last_stage(state: State, panel: Panel) -> None:
    post = POSTS.require(state, panel.summons.case)
    if panel.decision == REJECT:
        close_post(state, open_to_appeal(state, post), PostStatus.REJECTED)
    else:
        is_approved = panel.decision == APPROVE
        close_post(state, post, PostStatus.PUBLISHED if is_approved else PostStatus.EXPIRED)


FIRST_STAGE = Review("post.first_stage", end_first_stage)
SECOND_STAGE = Review("post.second_stage", end_last_stage)
ONLY_STAGE = Review("post.only_stage", end_last_stage)


def open_to_appeal(state: State, post: Post) -> Post:
    return replace(post, appeal_ends=state.now + post.appeal_period)


def close_post(state: State, post: Post, status: PostStatus) -> None:
    release_exhibits(state, post.id)
    if status is PostStatus.PUBLISHED and post.published is None:
        post = replace(post, published=state.height, published_time=state.time)
    set_status(state, post, status)


def _check_content(state: State, content: Content) -> None:
    if is_blank(content.text) and not (content.url or content.attachments or content.claim):
        raise BlankText("A post needs a text, a link, an attachment or a claim.")
    claim = None if content.claim is None else CLAIMS.find(state, content.claim)
    if claim and claim.status in (ClaimStatus.UNBONDED, ClaimStatus.RETRACTED):
        raise WrongPhase(f"The claim is {claim.status}; a post can carry only a bonded one.")


@invariant
def every_open_post_has_a_panel_that_will_end(state: State) -> Iterator[str]:
    for _, post in POSTS.under(state, b""):
        latest = compute_panel_id(post.id, PANEL_COUNTS.get(state, post.id) or 0)
        if ARCHIVE.get(state, latest) is not None and post.status not in OPEN_STATUSES:
            continue
        panel = PANELS.get(state, latest)
        if panel is None or (panel.phase is not Phase.CLOSED) != (post.status in OPEN_STATUSES):
            yield f"the panel of the {post.status} post {post.id.hex()} is in the wrong phase"
