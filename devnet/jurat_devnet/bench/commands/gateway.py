"""How many verdict pages a gateway serves while its node runs blocks, beside nginx."""

from concurrent.futures import ThreadPoolExecutor
from itertools import cycle, islice
from typing import Annotated

import httpx
import psutil
import typer

from jurat_devnet.bench.figures import (
    PeakMemory,
    Stopwatch,
    percentile_ms,
    report,
    scratch_directory,
)
from jurat_devnet.bench.load import Batch, batch_records, offer
from jurat_devnet.bench.readers import Reading, find_program, read, serve_by_nginx
from jurat_devnet.bench.town import Town, open_town
from jurat_devnet.seeding.fiction import SETTLED_CASES
from jurat_devnet.seeding.seeder import Seeder
from jurat_devnet.waiting import DevnetError
from jurat_node.cli.session import Session, command
from jurat_node.formats.forms import Json
from jurat_protocol.governance.validators import Engine

RECORDS_PER_SECOND = 100
BATCH_RECORDS = 10
READERS = 50
FLOOD = 10

app = typer.Typer()


@command(app, "gateway", uses_home=False)
def gateway(
    cli: Session,
    seconds: Annotated[int, typer.Option(min=1, max=120, help="For each of five loads.")] = 10,
    cases: Annotated[int, typer.Option(min=1, max=200, help="How many verdicts are read.")] = 6,
    engine: Engine = Engine.COMETBFT,
) -> None:
    """Read verdict pages as fast as they come, and then with ten times the readers."""
    for program in ("wrk", "nginx"):
        find_program(program)
    with scratch_directory() as directory:
        with open_town(directory / "net", engine, has_gateway=True) as town:
            site = _Site(town, cases)
            alone = site.write_alone(seconds)
            steady = site.load(READERS, seconds)
            flood, later = (site.load(FLOOD * READERS, seconds) for _ in range(2))
        with serve_by_nginx(directory / "nginx", site.pages) as port:
            theirs = _describe(read(port, list(site.pages), READERS, seconds))
    figures = {
        "page_bytes": sum(map(len, site.pages.values())) // cases,
        "first_reading_ms": percentile_ms(site.first_readings.laps_s, 50),
        "no_readers": alone,
        "steady": steady,
        "flood": flood,
        "flood_again": later,
        "nginx": theirs,
        "ratio": round(steady["per_second"] / max(theirs["per_second"], 1), 3),
    }
    report(cli, figures)


class _Site:
    """The first node's gateway, with verdicts on it. That node takes the records too."""

    def __init__(self, town: Town, cases: int) -> None:
        self._town, node = town, town.devnet.layout.nodes[0]
        self._home, self._port = town.devnet.get_home(node.name), httpx.URL(node.gateway or "").port
        if (daemon := town.devnet.get_daemon(node.name).find()) is None:
            raise DevnetError(f"{node.name} has ended.")
        self._daemon: psutil.Process = daemon
        self._records_cpu_s = 0.0
        self.first_readings = Stopwatch()
        self.pages: dict[str, bytes] = {}
        heard = (case for case in cycle(SETTLED_CASES) if case.ballots)
        with ThreadPoolExecutor(3) as threads:
            claims = list(threads.map(Seeder(town.devnet, print).play_case, islice(heard, cases)))
        with httpx.Client(base_url=f"http://127.0.0.1:{self._port}", trust_env=False) as http:
            for path in (f"/c/{claim.hex()}" for claim in claims):
                with self.first_readings:
                    self.pages[path] = http.get(path, timeout=60).raise_for_status().content
                if b'"ClaimReview"' not in self.pages[path]:
                    raise DevnetError(f"The page at {path} has no verdict.")

    def write_alone(self, seconds: int) -> Json:
        """Gauges what the records cost, which later loads do not charge to the pages."""
        batches, cpu_before_s = self._sign(seconds), self._read_cpu_s()
        written = offer(batches, RECORDS_PER_SECOND)
        self._records_cpu_s = self._read_cpu_s() - cpu_before_s
        return {"median_finality_ms": percentile_ms(written.latencies_s, 50)}

    def load(self, readers: int, seconds: int) -> Json:
        batches, cpu_before_s = self._sign(seconds), self._read_cpu_s()
        with PeakMemory(self._home) as memory, ThreadPoolExecutor(1) as thread:
            writing = thread.submit(offer, batches, RECORDS_PER_SECOND)
            reading = read(self._port or 0, list(self.pages), readers, seconds)
        cpu_s = self._read_cpu_s() - cpu_before_s - self._records_cpu_s
        return _describe(reading) | {
            "cpu_us_per_page": round(cpu_s * 10**6 / reading.answers) if reading.answers else None,
            "records_taken": writing.result().taken,
            "median_finality_ms": percentile_ms(writing.result().latencies_s, 50),
            "peak_memory_mb": memory.megabytes,
        }

    def _sign(self, seconds: int) -> list[Batch]:
        records = self._town.signer.sign_transfers(RECORDS_PER_SECOND * seconds)
        return batch_records(self._town.urls[:1], records, BATCH_RECORDS)

    def _read_cpu_s(self) -> float:
        times = self._daemon.cpu_times()
        return times.user + times.system


def _describe(reading: Reading) -> Json:
    return {
        "per_second": reading.per_second,
        "refused": reading.refused,
        "failed": reading.failed,
        "median_ms": round(reading.median_us / 1000, 2),
        "p99_ms": round(reading.p99_us / 1000, 2),
    }
