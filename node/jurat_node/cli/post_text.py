"""How posts and feeds are printed for people."""

from jurat_node.cli.ballots import print_panel
from jurat_node.cli.output import Output, due, files, short, who
from jurat_node.cli.session import Session
from jurat_node.formats.notation import show_timestamp
from jurat_node.formats.text import excerpt
from jurat_node.views.pages import Page
from jurat_node.views.post_reasons import StageView
from jurat_node.views.posts import CarriedClaim, PostView
from jurat_protocol.values import show_amount
from jurat_storage.pages import read_as_browser


def print_feed(cli: Session, page: Page[PostView]) -> None:
    if cli.print_json(page, Page[PostView]):
        return
    for post in page.items:
        cli.out.heading(f"{who(post.author)}, {show_timestamp(post.time)}, post {short(post.id)}")
        cli.out.fields(**_describe_content(post))
    if not page.items:
        cli.out.line("No posts to show.")
    cli.out.more(page.next)


def print_posts(cli: Session, page: Page[PostView]) -> None:
    if not cli.print_json(page, Page[PostView]):
        rows = (
            (
                short(post.id),
                post.community_name,
                f"{post.status}, flagged" if post.is_flagged else post.status,
                who(post.author),
                excerpt(_find_headline(post)),
            )
            for post in page.items
        )
        cli.out.table(["post", "community", "status", "author", "text"], rows, "No posts.")
        cli.out.more(page.next)


def print_post(out: Output, post: PostView) -> None:
    out.fields(
        post=post.id.hex(),
        community=post.community_name,
        author=who(post.author),
        status=post.status,
        time_to_appeal_ends=due(post.appeal_ends),
        **_describe_content(post),
    )


def _describe_content(post: PostView) -> dict[str, str]:
    return {
        "flagged": "its market calls it spam, a scam or impersonation" if post.is_flagged else "",
        "text": post.text,
        "url": read_as_browser(post.url),
        "claim": _describe_claim(post.claim),
        "attachments": files(post.attachments),
    }


def _find_headline(post: PostView) -> str:
    return post.text or read_as_browser(post.url) or _describe_claim(post.claim) or "(attachments)"


def _describe_claim(claim: CarriedClaim | None) -> str:
    if claim is None:
        return ""
    return f"{claim.text} ({claim.status}, bond {show_amount(claim.bond)}, {short(claim.id)})"


def print_stage(out: Output, stage: StageView) -> None:
    out.heading(stage.title)
    out.fields(seed=stage.panel.seed and stage.panel.seed.hex())
    print_panel(out, stage.panel)
    rows = (
        (who(change.member), f"{change.before:.1f}", f"{change.after:.1f}", change.reason)
        for change in stage.rating_changes or ()
    )
    is_pruned = stage.rating_changes is None
    empty = "This node no longer holds the rating changes." if is_pruned else "No rating changed."
    out.table(["member", "rating before", "after", "why"], rows, empty)
