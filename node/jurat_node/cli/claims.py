"""Publishing, challenging and following claims."""

from typing import Annotated

import typer

from jurat_node.cli import claim_search, corrections, stakes, waivers
from jurat_node.cli.case_report import print_case, print_precedents
from jurat_node.cli.confirmation import Yes, confirm
from jurat_node.cli.options import (
    Actor,
    After,
    AmountArgument,
    EvidenceFiles,
    Exhibits,
    IdArgument,
    amount_option,
)
from jurat_node.cli.session import Session, command
from jurat_node.cli.stakes import warn_of_no_jury
from jurat_node.formats.links import complete_link
from jurat_node.formats.text import excerpt
from jurat_node.rpc.methods.claim_search import precedent_list
from jurat_node.rpc.methods.claims import claim_get
from jurat_protocol.claims.appeals import Appeal
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.evidence import AddEvidence
from jurat_protocol.claims.publishing import BondClaim, PublishClaim, RetractClaim
from jurat_protocol.claims.reopening import AnswerReopening, ReopenClaim

app = typer.Typer()
app.add_typer(claim_search.app)
app.add_typer(corrections.app)
app.add_typer(stakes.app)
app.add_typer(waivers.app)

Reasons = Annotated[str, typer.Argument(help="What the jury should conclude, and why.")]


@command(app, "publish")
def publish(
    cli: Session,
    text: Annotated[str, typer.Argument(help="What you claim.")],
    bond: Annotated[int | None, amount_option("The veracity bond to stake on it.")] = None,
    evidence: EvidenceFiles = None,
    url: Annotated[str, typer.Option(help="The page that the claim is about.")] = "",
    topic: Annotated[str, typer.Option(help="Its subject, in a word or two.")] = "",
    actor: Actor = None,
    yes: Yes = False,
    exhibit: Exhibits = None,
) -> None:
    """Publish a claim. The id of its record is the id of the claim."""
    if bond:
        warn_of_no_jury(cli, actor, yes, bond=bond)
    files = cli.add_evidence(evidence, exhibit, yes)
    claim = PublishClaim(text, bond or 0, files, complete_link(url), topic)
    cli.send(claim, actor, "Published.")
    print_precedents(cli.out, cli.client.call(precedent_list, text).items)


@command(app, "bond")
def bond_claim(
    cli: Session, claim: IdArgument, bond: AmountArgument, actor: Actor = None, yes: Yes = False
) -> None:
    """Stake a veracity bond on your unbonded claim."""
    warn_of_no_jury(cli, actor, yes, cli.find_id(claim), bond)
    cli.send(BondClaim(cli.find_id(claim), bond), actor, "Bonded.")


@command(app, "challenge")
def challenge(
    cli: Session,
    claim: IdArgument,
    text: Annotated[str, typer.Argument(help="What is wrong with it.")],
    evidence: EvidenceFiles = None,
    actor: Actor = None,
    yes: Yes = False,
    exhibit: Exhibits = None,
) -> None:
    """Challenge a claim, staking as much as its creator did."""
    warn_of_no_jury(cli, actor, yes, cli.find_id(claim))
    files = cli.add_evidence(evidence, exhibit, yes)
    filed = FileChallenge(cli.find_id(claim), text, files)
    cli.send(filed, actor, "Challenged.")


@command(app, "retract")
def retract(cli: Session, claim: IdArgument, actor: Actor = None, yes: Yes = False) -> None:
    """Take back your claim, and its bond, before anyone has challenged it."""
    found = cli.client.call(claim_get, cli.find_id(claim), limit=1)
    confirm(cli, f'Retract "{excerpt(found.text)}"? This cannot be undone.', yes)
    cli.send(RetractClaim(found.id), actor, "Retracted.")


@command(app, "evidence")
def add_evidence(
    cli: Session,
    claim: IdArgument,
    text: Reasons,
    evidence: EvidenceFiles = None,
    challenge: Annotated[
        str | None, typer.Option(metavar="ID", help="By default the first that takes evidence.")
    ] = None,
    actor: Actor = None,
    exhibit: Exhibits = None,
) -> None:
    """Add to your side of a case, until its jury is called."""
    named = cli.find_id(challenge) if challenge else None
    files = cli.add_evidence(evidence, exhibit)
    added = AddEvidence(cli.find_id(claim), text, files, named)
    cli.send(added, actor, "Added.")


@command(app, "appeal")
def appeal(
    cli: Session, claim: IdArgument, text: Reasons, actor: Actor = None, yes: Yes = False
) -> None:
    """Take a verdict that you lost to a new jury. `claim show` gives the bond."""
    warn_of_no_jury(cli, actor, yes, cli.find_id(claim), is_appeal=True)
    cli.send(Appeal(cli.find_id(claim), text), actor, "Appealed.")


@command(app, "reopen")
def reopen(
    cli: Session,
    claim: IdArgument,
    text: Reasons,
    evidence: EvidenceFiles = None,
    actor: Actor = None,
    yes: Yes = False,
    exhibit: Exhibits = None,
) -> None:
    """Reopen a settled claim with a new file, staking a fresh bond. `claim show` gives it."""
    warn_of_no_jury(cli, actor, yes, cli.find_id(claim))
    files = cli.add_evidence(evidence, exhibit, yes)
    cli.send(ReopenClaim(cli.find_id(claim), text, files), actor, "Reopened.")


@command(app, "answer")
def answer(
    cli: Session,
    claim: IdArgument,
    text: Reasons,
    evidence: EvidenceFiles = None,
    actor: Actor = None,
    exhibit: Exhibits = None,
) -> None:
    """Match the bond of a reopening or of a check, on the other side."""
    files = cli.add_evidence(evidence, exhibit)
    answered = AnswerReopening(cli.find_id(claim), text, files)
    cli.send(answered, actor, "Answered.")


@command(app, "show")
def show(cli: Session, claim: IdArgument, after: After = None) -> None:
    """Show a claim with its challenges, juries, verdicts, appeals and payouts."""
    found = cli.client.call(claim_get, cli.find_id(claim), after)
    if not cli.print_json(found):
        print_case(cli.out, found)
        cli.out.more(found.next)
