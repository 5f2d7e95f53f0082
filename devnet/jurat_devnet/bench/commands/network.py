"""What four validators finalise, and how soon, beside CometBFT's own kvstore."""

from typing import Annotated

import typer

from jurat_devnet.bench.figures import percentile_ms, report, scratch_directory
from jurat_devnet.bench.kvstore import measure_kvstore
from jurat_devnet.bench.load import Load, batch_records, offer
from jurat_devnet.bench.town import open_town
from jurat_node.cli.session import Session, command
from jurat_node.formats.forms import Json
from jurat_protocol.governance.validators import Engine

LIGHT_RATE = 100
BATCHES_PER_SECOND = 10
EXCESS = 2
"""The last load is this many times the steady one."""

app = typer.Typer()


@command(app, "network", uses_home=False)
def network(
    cli: Session,
    rate: Annotated[int, typer.Option(min=20, max=2_500, help="Records a second.")] = 1_100,
    seconds: Annotated[int, typer.Option(min=1, max=120)] = 30,
    peer: Annotated[bool, typer.Option(help="Time CometBFT's kvstore too.")] = True,
) -> None:
    """Offer 4 validators on CometBFT a light load, a steady one, and then twice that."""
    short_s = max(seconds // 4, 1)
    with scratch_directory() as directory, open_town(directory / "net", Engine.COMETBFT) as town:
        counts = LIGHT_RATE * short_s, rate * seconds, EXCESS * rate * seconds
        few, many, most = map(town.signer.sign_transfers, counts)
        loads = {
            "light": _offer_steadily(town.urls, few, LIGHT_RATE),
            "steady": _offer_steadily(town.urls, many, rate),
            "double": _offer_steadily(town.urls, most, EXCESS * rate),
        }
        figures: Json = {name: _describe(load) for name, load in loads.items()}
        taken = sum(load.taken for load in loads.values())
        figures["lost"] = taken - town.stop_and_count(few + many + most)
        if peer:
            theirs = measure_kvstore(town.devnet, directory / "kvstore", len(many[0]), seconds)
            ratio = round(loads["double"].per_second / max(theirs["per_second"], 1), 2)
            figures |= {"kvstore": theirs, "ratio": ratio}
    report(cli, figures)


def _offer_steadily(urls: list[str], records: list[bytes], rate: int) -> Load:
    return offer(batch_records(urls, records, rate // BATCHES_PER_SECOND), rate)


def _describe(load: Load) -> Json:
    return {
        "sent": load.sent,
        "refused": load.refusals.total(),
        "per_second": load.per_second,
        "median_finality_ms": percentile_ms(load.latencies_s, 50),
        "p99_finality_ms": percentile_ms(load.latencies_s, 99),
    }
