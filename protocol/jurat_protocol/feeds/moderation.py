"""Editors delete posts, and other members can take a deletion or a rejection to a jury."""

from msgspec.structs import replace

from jurat_protocol.errors import AlreadyDone, BlankText, NotAllowed, WrongPhase
from jurat_protocol.events import Event
from jurat_protocol.exhibits import hold_exhibits
from jurat_protocol.feeds.communities import find_member
from jurat_protocol.feeds.ladder import EVERYONE
from jurat_protocol.feeds.members import APPROVE, Tier
from jurat_protocol.feeds.posting import close_post, open_to_appeal
from jurat_protocol.feeds.ratings import transfer_rating
from jurat_protocol.feeds.reviewers import Call, NoReviewers, Review, split_voters
from jurat_protocol.juries.model import Panel, get_panels
from jurat_protocol.kinds import Act, Payload, rule
from jurat_protocol.posts import (
    APPEALS,
    CONTENTS,
    DELETIONS,
    POSTS,
    Appeal,
    Deletion,
    Post,
    PostStatus,
    set_status,
)
from jurat_protocol.state import State
from jurat_protocol.values import Address, Id, Text, is_blank, show_period

RESTORE = "restore"
UPHOLD = "uphold"
SMALLEST_JURY = 3


class DeletePost(Payload, frozen=True):
    """As an editor, take a post out of the feed. It stays on the log, with the reason."""

    kind = "post.delete"
    post: Id
    reason: Text


class AppealPost(Payload, frozen=True):
    """Ask a random jury to overturn a deletion or a rejection, at the risk of one's rating."""

    kind = "post.appeal"
    post: Id
    reason: Text


class PostDeleted(Event, frozen=True):
    """An editor took a post out of the feed."""

    kind = "post.deleted"
    post: Id
    editor: Address


class PostAppealed(Event, frozen=True):
    """A member appealed a deletion or a rejection."""

    kind = "post.appealed"
    post: Id
    appellant: Address
    against: PostStatus


@rule(DeletePost)
def process_deletion(state: State, act: Act, deletion: DeletePost) -> None:
    post = POSTS.find(state, deletion.post)
    if find_member(state, post.community, act.author).tier is not Tier.EDITOR:
        raise NotAllowed("Only an editor, one of the top 1% by rating, can delete a post.")
    if post.status is not PostStatus.PUBLISHED:
        raise WrongPhase(f"The post's status is {post.status}, so it is not in the feed.")
    if APPEALS.get(state, post.id) is not None:
        raise NotAllowed("A jury put this post in the feed, and no editor can overrule it.")
    if is_blank(deletion.reason):
        raise BlankText("An editor must say why the post is deleted.")
    DELETIONS.put(state, post.id, Deletion(act.id, act.author, deletion.reason, state.height))
    state.emit(PostDeleted(post.id, act.author))
    set_status(state, open_to_appeal(state, post), PostStatus.DELETED)


@rule(AppealPost)
def process_appeal(state: State, act: Act, filed: AppealPost) -> None:
    post = POSTS.find(state, filed.post)
    find_member(state, post.community, act.author)
    _check_is_appealable(state, post)
    if is_blank(filed.reason):
        raise BlankText("An appeal must say why the post belongs in the feed.")

    deletion = DELETIONS.get(state, post.id)
    deciders, dissenters = ([deletion.editor], []) if deletion else _get_rejection(state, post)
    if act.author in deciders:
        raise NotAllowed("Whoever kept a post out of the feed cannot bring its one appeal.")
    teams = tuple(deciders), tuple(dissenters)
    appeal = Appeal(act.id, act.author, filed.reason, state.height, post.status, *teams)
    APPEALS.put(state, post.id, appeal)
    hold_exhibits(state, post.id, CONTENTS.require(state, post.id).attachments)
    state.emit(PostAppealed(post.id, act.author, post.status))
    set_status(state, post, PostStatus.APPEALED)

    parties = [post.author, act.author, *([deletion.editor] if deletion else [])]
    involved, terms = [*deciders, *dissenters], post.appeal_jury
    call = Call(post.community, EVERYONE, terms, parties, involved, enough=SMALLEST_JURY)
    if not APPEAL.summon(state, post.id, call):
        raise NoReviewers("Every active member is a party to this appeal, so none can judge it.")


def _check_is_appealable(state: State, post: Post) -> None:
    if post.status not in (PostStatus.DELETED, PostStatus.REJECTED):
        raise WrongPhase(f"The post's status is {post.status}, not deleted or rejected.")
    if post.appeal_ends is None:
        raise AlreadyDone("A jury has heard an appeal on this post, and its word is final.")
    if state.now >= post.appeal_ends:
        late = show_period(state.now - post.appeal_ends)
        raise WrongPhase(f"The time to appeal ended {late} ago.")


def settle_appeal(state: State, panel: Panel) -> None:
    post = POSTS.require(state, panel.summons.case)
    appeal = APPEALS.require(state, post.id)
    if panel.decision is None:
        close_post(state, post, appeal.against)
        return

    is_granted = panel.decision == RESTORE
    APPEALS.put(state, post.id, replace(appeal, is_granted=is_granted))
    deciders, appellant = appeal.deciders, (appeal.appellant,)
    vindicated = tuple(dict.fromkeys((*appellant, *appeal.dissenters)))
    # Dissenters paid for their vote when it was counted, so a failed appeal spares them.
    winners, losers = (vindicated, deciders) if is_granted else (deciders, appellant)
    transfer_rating(state, post.community, panel, winners, losers, "appeal")
    status = PostStatus.PUBLISHED if is_granted else appeal.against
    close_post(state, replace(post, appeal_ends=None), status)


APPEAL = Review("post.appeal", settle_appeal, choices=(RESTORE, UPHOLD))


def _get_rejection(state: State, post: Post) -> tuple[list[Address], list[Address]]:
    panels = get_panels(state, post.id)
    panel = next(each for each in reversed(panels) if each.summons.purpose != APPEAL.name)
    deciders, _ = split_voters(panel)
    return deciders, [seat.juror for seat in panel.seats if seat.choice == APPROVE]
