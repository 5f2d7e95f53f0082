"""A load generator: batches of JSON-RPC calls that were made beforehand, sent on a schedule."""

import socket
import time
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from math import inf
from typing import NamedTuple

import msgspec

from jurat_devnet.service import Service
from jurat_devnet.waiting import DevnetError
from jurat_node.client import TIMEOUT_S
from jurat_node.formats.forms import Json
from jurat_protocol.signatures import SIGNATURE_BYTES

MAX_CLIENTS = 256
MAX_LOAD_S = 600


class Batch(NamedTuple):
    url: str
    body: bytes
    calls: int


class Load(NamedTuple):
    """What came of an offer."""

    sent: int
    refusals: Counter[str]
    latencies_s: list[float]
    """Of each batch, from when it was due: a client that falls behind hides nothing."""
    seconds: float

    @property
    def taken(self) -> int:
        return self.sent - self.refusals.total()

    @property
    def per_second(self) -> int:
        return round(self.taken / self.seconds)


def is_serving(service: Service, port: int) -> bool:
    service.check_runs()
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def make_batch(url: str, method: str, all_params: Sequence[Json]) -> Batch:
    calls = [
        {"jsonrpc": "2.0", "id": number, "method": method, "params": params}
        for number, params in enumerate(all_params)
    ]
    return Batch(url, msgspec.json.encode(calls), len(calls))


def batch_records(urls: Sequence[str], records: Sequence[bytes], size: int) -> list[Batch]:
    """Dealt round the nodes. Only the last call of a batch waits, since a pool keeps its order."""
    batches = []
    for number, start in enumerate(range(0, len(records), size)):
        all_params = [_submission(raw) for raw in records[start : start + size]]
        all_params[-1]["wait"] = True
        batches.append(make_batch(urls[number % len(urls)], "record_submit", all_params))
    return batches


def offer(
    batches: Sequence[Batch],
    per_second: float = inf,
    clients: int = MAX_CLIENTS,
    limit_s: float = MAX_LOAD_S,
) -> Load:
    """Each batch goes when it is due and a client is free. None goes after `limit_s`."""
    with ThreadPoolExecutor(clients) as threads:
        started_s, calls, sending = time.monotonic(), 0, []
        for batch in batches:
            due_s = started_s + calls / per_second
            time.sleep(max(due_s - time.monotonic(), 0))
            sending.append(threads.submit(_send, batch, due_s, started_s + limit_s))
            calls += batch.calls
        loads = [load for each in sending if (load := each.result())]
    refusals = sum((load.refusals for load in loads), Counter[str]())
    latencies_s = [load.seconds for load in loads]
    return Load(
        sum(load.sent for load in loads), refusals, latencies_s, time.monotonic() - started_s
    )


def _submission(raw: bytes) -> Json:
    body, signature = raw[:-SIGNATURE_BYTES], raw[-SIGNATURE_BYTES:]
    return {"body": body.hex(), "signature": signature.hex(), "wait": False}


def _send(batch: Batch, due_s: float, latest_s: float) -> Load | None:
    if time.monotonic() > latest_s:
        return None
    try:
        # A connection of its own: httpx's pool can close one that another thread is reading.
        with closing(HTTPConnection(batch.url.removeprefix("http://"), timeout=TIMEOUT_S)) as http:
            http.request("POST", "/", batch.body)
            answer = msgspec.json.decode(http.getresponse().read())
    except (OSError, HTTPException, msgspec.DecodeError) as error:
        raise DevnetError(f"{batch.url} did not answer a batch: {error!r}.") from None
    answers = answer if isinstance(answer, list) else [answer] * batch.calls
    refusals = Counter(_get_code(each["error"]) for each in answers if "error" in each)
    return Load(batch.calls, refusals, [], time.monotonic() - due_s)


def _get_code(error: Json) -> str:
    data = error.get("data")
    return str(data["code"] if isinstance(data, dict) else error["message"])
