"""What a monitor asks: `/health` for a load balancer, and `/metrics` for Prometheus."""

from collections.abc import Iterator

from prometheus_client import CONTENT_TYPE_LATEST, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from starlette.requests import Request
from starlette.responses import Response

from jurat_node.home.disk import measure_room
from jurat_node.log.progress import Sync
from jurat_node.rpc.http import INERT_HEADERS, json_response
from jurat_node.rpc.methods.status import Status, node_status
from jurat_node.service.node import Node
from jurat_protocol.values import SECOND


async def serve_health(request: Request) -> Response:
    node: Node = request.app.state.node
    sync = node.progress.sync
    health = {"sync": sync, "height": node.replica.head.height}
    return json_response(health, 200 if sync is Sync.SYNCED else 503)


async def serve_metrics(request: Request) -> Response:
    node: Node = request.app.state.node
    text = generate_latest(_Reading(node, await node_status.handler(node)))
    return Response(text, headers=INERT_HEADERS, media_type=CONTENT_TYPE_LATEST)


class _Reading(Collector):
    def __init__(self, node: Node, status: Status) -> None:
        self._node = node
        self._status = status

    def collect(self) -> Iterator[Metric]:
        for name, value, meaning in self._list_gauges():
            yield GaugeMetricFamily(f"jurat_{name}", meaning, value)
        states = GaugeMetricFamily("jurat_sync", "1 for the present state.", labels=["state"])
        for state in Sync:
            states.add_metric([state], state is self._status.sync)
        yield states
        records = CounterMetricFamily("jurat_records", "Records run since start.", labels=["code"])
        for code, count in self._node.progress.receipt_codes.items():
            records.add_metric([code], count)
        yield records
        yield from ProcessCollector(registry=None).collect()

    def _list_gauges(self) -> list[tuple[str, float, str]]:
        node, status, files = self._node, self._status, self._status.evidence
        double_signers = {each.address for each in status.double_signs}
        return [
            ("height", status.height, "The last block on disk."),
            ("known_height", status.known_height, "The highest block that the node has proof of."),
            ("last_block_timestamp_seconds", status.time / SECOND, "The time in the last block."),
            ("validator", status.is_validator, "1 if the node is in the validator set."),
            ("double_signers", len(double_signers), "Validators known to have signed twice."),
            ("vault_troubles", len(node.vault_watch.troubles), "Those that `jurat status` names."),
            ("peers", len(status.peers), "Connected peers of this network."),
            ("banned_peers", node.network.count_bans(), "Peers that are banned now."),
            ("pending_records", status.pending_records, "Records that wait for a block."),
            ("cache_bytes", node.replica.cached_bytes, "Bounded caches, with LevelDB's buffers."),
            ("evidence_bytes", files.used_bytes, "Evidence that is held."),
            ("evidence_quota_bytes", files.quota_bytes, "The most evidence that may be held."),
            ("queued_pins", files.queued_pins, "Evidence files that wait to be pinned."),
            ("disk_free_bytes", measure_room(node.home)[0], "Room on the fullest disk in use."),
        ]
