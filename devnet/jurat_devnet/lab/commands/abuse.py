"""`jurat lab abuse`."""

from typing import Annotated

import typer

from jurat_node.cli.session import Session, command
from jurat_node.formats.forms import to_json
from jurat_protocol.rulebooks import RULEBOOKS
from jurat_protocol.values import show_amount

app = typer.Typer()


@command(app, "abuse", uses_home=False)
def abuse(
    cli: Session,
    only: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Play this one; may be repeated.")
    ] = None,
    markdown: Annotated[bool, typer.Option(help="Print the threat model's table.")] = False,
) -> None:
    """Play known abuses under each version of the rules, and show what each costs and gains."""
    from jurat_devnet.lab.abuse.pricing import list_abuses, render_table

    known = {each.name: each for each in list_abuses()}
    for name in only or ():
        if name not in known:
            raise typer.BadParameter(f"No abuse is called {name!r}. There are: {', '.join(known)}.")
    played = {known[name]: list(map(known[name].price, RULEBOOKS)) for name in only or known}
    documents = [
        {"name": each.name, "story": each.story, "versions": list(map(to_json, prices))}
        for each, prices in played.items()
    ]
    if cli.print_json({"abuses": documents}):
        return
    if markdown:
        print(render_table(played))
        return
    for each, prices in played.items():
        cli.out.heading(f"{each.name}: {each.story}")
        rows = (
            (p.rules, "yes" if p.works else "no", *map(show_amount, (p.cost, p.gain)), p.outcome)
            for p in prices
        )
        cli.out.table(["rules", "works", "costs", "gains", "what happened"], rows, "")
