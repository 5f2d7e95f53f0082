"""Checking what others say."""

from typing import Annotated

import typer

from jurat_node.cli import claims
from jurat_node.cli.case_report import describe_status, print_precedents
from jurat_node.cli.confirmation import Yes
from jurat_node.cli.options import Actor, After, EvidenceFiles, Exhibits, Limit, amount_option
from jurat_node.cli.output import short
from jurat_node.cli.session import Session, command
from jurat_node.cli.stakes import warn_of_no_jury
from jurat_node.formats.links import complete_link
from jurat_node.formats.text import excerpt
from jurat_node.rpc.methods.checks import check_list
from jurat_node.rpc.methods.claim_search import precedent_list
from jurat_node.views.claims import ClaimSummary
from jurat_node.views.pages import PAGE_ITEMS, Page
from jurat_protocol.claims.checking import PublishCheck
from jurat_protocol.claims.quotations import Stance

app = typer.Typer()


@command(app, "publish")
def publish(
    cli: Session,
    quote: Annotated[str, typer.Argument(help="The statement, word for word.")],
    stance: Annotated[Stance, typer.Option(help="What you stake on its being.")],
    bond: Annotated[int, amount_option("What you stake.")],
    speaker: Annotated[str, typer.Option(help="Who said it.")] = "",
    date: Annotated[str, typer.Option(help="When: 2024-05-31, 2024-05 or 2024.")] = "",
    url: Annotated[str, typer.Option(help="The page on which it appears.")] = "",
    file: Annotated[
        str | None, typer.Option(metavar="FILE|CID", help="The file in which it appears.")
    ] = None,
    reason: Annotated[str, typer.Option(help="Why the jury should agree with you.")] = "",
    evidence: EvidenceFiles = None,
    exhibit: Exhibits = None,
    topic: Annotated[str, typer.Option(help="Its subject, in a word or two.")] = "",
    actor: Actor = None,
    yes: Yes = False,
) -> None:
    """Quote a statement, and stake on its being false or true. A jury hears it, answered or not."""
    warn_of_no_jury(cli, actor, yes, bond=bond)
    quoted = [file] if file else []
    cids = cli.add_evidence([*quoted, *(evidence or ())], exhibit, yes)
    check = PublishCheck(
        text=quote,
        stance=stance,
        bond=bond,
        speaker=speaker,
        date=date,
        url=complete_link(url),
        file=cids[0] if file else None,
        reason=reason,
        evidence=cids[len(quoted) :],
        topic=topic,
    )
    cli.send(check, actor, "Published.")
    print_precedents(cli.out, cli.client.call(precedent_list, quote).items)


command(app, "answer")(claims.answer)
command(app, "show")(claims.show)


@command(app, "list")
def list_checks(cli: Session, after: After = None, limit: Limit = PAGE_ITEMS) -> None:
    """List checks, newest first."""
    page = cli.client.call(check_list, after, limit)
    if not cli.print_json(page, Page[ClaimSummary]):
        rows = (
            (short(each.id), describe_status(each), excerpt(each.check.speaker), excerpt(each.text))
            for each in page.items
            if each.check
        )
        cli.out.table(["claim", "status", "speaker", "quotation"], rows, "No checks.")
        cli.out.more(page.next)
