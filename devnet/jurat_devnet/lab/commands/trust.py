"""The web of trust on real ratings."""

from typing import Annotated

import typer

from jurat_node.cli.session import Session, command
from jurat_node.cli.trust_score import Edges, Encoding, Order, read_edges_aloud

app = typer.Typer()


@command(app, "trust", uses_home=False)
def trust(
    cli: Session,
    edges: Edges,
    observer: Annotated[
        str | None, typer.Option(metavar="ID", help="By default the most vouched for.")
    ] = None,
    date_order: Order = None,
    encoding: Encoding = None,
) -> None:
    """Check graph scores against networkx, and see how well each score foretells later ratings."""
    from jurat_devnet.lab.trust import ratings

    found = read_edges_aloud(edges, date_order, encoding)
    observer = observer or ratings.find_most_vouched(ratings.keep_training(found))
    figures = {
        "accounts": len(found.accounts),
        "ratings": len(found.ratings),
        "observer": observer,
        "largest_difference_from_networkx": ratings.compare_with_networkx(found, observer),
    }
    auc = ratings.measure_foresight(found, observer)
    if not cli.print_json({**figures, "auc": auc}):
        cli.out.fields(**figures)
        cli.out.heading("Trained on the first 80% by time, predicting the sign of the rest")
        rows = ((name.replace("_", " "), f"{area:.3f}") for name, area in auc.items())
        cli.out.table(["score", "AUC"], rows, "")
