"""Where a claim or post stands, in the words and the tone that every page, card and badge uses."""

from typing import NamedTuple

from jurat_node.formats.forms import Json
from jurat_node.views.claims import CAVEATS
from jurat_protocol.claims.model import ClaimStatus
from jurat_protocol.posts import PostStatus


class Standing(NamedTuple):
    label: str
    tone: str = ""
    """A class of the style sheet. Only a majority against is `bad`."""
    meaning: str = ""


CLAIMS: dict[str, Standing] = {
    ClaimStatus.UNBONDED: Standing(
        "No bond", "", "Its author has staked nothing on it, so it cannot be challenged."
    ),
    ClaimStatus.OPEN: Standing(
        "Open to challenge", "info", "No jury has heard it. Whoever doubts it can stake against it."
    ),
    ClaimStatus.CONTESTED: Standing("Contested", "warn", "It goes to a jury. There is no verdict."),
    ClaimStatus.UNCHALLENGED: Standing(
        "Never challenged", "", "Nobody staked against it in time, which does not make it true."
    ),
    ClaimStatus.UPHELD: Standing("Upheld by a jury", "good", "The jury found that it holds."),
    ClaimStatus.REFUTED: Standing("Refuted by a jury", "bad", "A majority found it false."),
    ClaimStatus.UNPROVEN: Standing("Unproven", "warn", CAVEATS[ClaimStatus.UNPROVEN]),
    ClaimStatus.UNDECIDED: Standing("Undecided", "", "Neither side won."),
    ClaimStatus.MISQUOTED: Standing("Misquoted", "", CAVEATS[ClaimStatus.MISQUOTED]),
    ClaimStatus.CONCEDED: Standing("Conceded by its author", "", CAVEATS[ClaimStatus.CONCEDED]),
    ClaimStatus.RETRACTED: Standing("Retracted", "", "Its author took it back."),
}
BEING_CHECKED = Standing("Being checked", "warn", "It goes to a jury. There is no verdict yet.")
POSTS: dict[str, Standing] = {
    PostStatus.FIRST_REVIEW: Standing("In review", "info"),
    PostStatus.SECOND_REVIEW: Standing("In second review", "info"),
    PostStatus.PUBLISHED: Standing("Published", "info"),
    PostStatus.REJECTED: Standing("Rejected", "warn"),
    PostStatus.EXPIRED: Standing("Not reviewed in time"),
    PostStatus.DELETED: Standing("Deleted by an editor", "warn"),
    PostStatus.APPEALED: Standing("Under appeal", "warn"),
}


def get_verdict(claim: Json) -> str | None:
    """No verdict outlasts a concession."""
    return None if claim["status"] == ClaimStatus.CONCEDED else claim["verdict"]


def assess_claim(claim: Json) -> Standing:
    """Of a claim's summary, or of the claim that a post carries."""
    if (verdict := get_verdict(claim)) is None:
        is_checked = claim.get("check") and claim["status"] == ClaimStatus.CONTESTED
        return BEING_CHECKED if is_checked else CLAIMS[claim["status"]]
    standing = CLAIMS[verdict]
    is_final = claim.get("is_final", claim["status"] == verdict)
    return standing if is_final else standing._replace(label=f"{standing.label} (not final)")


def quote_claim(claim: Json) -> str:
    """A check's words are not its creator's, wherever they are shown."""
    return f"“{claim['text']}”" if claim.get("check") else str(claim["text"])


def assess_post(post: Json) -> Standing:
    return POSTS[post["status"]]
