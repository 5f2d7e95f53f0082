"""CometBFT's own kvstore as a peer, on the keys, ports and settings of a stopped devnet."""

import shutil
import time
from base64 import b64encode
from functools import partial
from pathlib import Path

import httpx
import msgspec
import tomlkit

from jurat_devnet.bench.load import Batch, is_serving, make_batch, offer
from jurat_devnet.devnet import Devnet
from jurat_devnet.service import Service, stop_services
from jurat_devnet.waiting import wait_for
from jurat_node.formats.forms import Json
from jurat_node.log.engines.cometbft.settings import split_address, url_of
from jurat_node.log.pool import MAX_LANE_RECORDS
from jurat_node.system.files import write_json
from jurat_node.system.tools.binaries import find_binary

OFFERED_PER_SECOND = 12_000
BATCH_CALLS = 100
CLIENTS = 16


def measure_kvstore(devnet: Devnet, directory: Path, record_bytes: int, seconds: int) -> Json:
    """It is offered more than it can take, and counted up to its last block in that time."""
    homes = [devnet.get_home(name) for name in devnet.names]
    addresses = [home.read_config().cometbft.rpc for home in homes]
    urls = [url_of(address, "http") for address in addresses]
    batches = _make_batches(urls, OFFERED_PER_SECOND * seconds, record_bytes)
    services = [Service(directory, name) for name in devnet.names]
    try:
        for home, service in zip(homes, services, strict=True):
            _copy_settings(home.engine, copy := directory / service.name)
            service.start([str(find_binary("cometbft")), "start", "--home", str(copy)])
        for address, service in zip(addresses, services, strict=True):
            wait_for("CometBFT to start", partial(is_serving, service, split_address(address)[1]))
        _await_block(urls[0])
        started_s = time.monotonic()
        load = offer(batches, OFFERED_PER_SECOND, CLIENTS, seconds)
        finalised = _await_block(urls[0])
        elapsed_s = time.monotonic() - started_s
    finally:
        stop_services(services)
    return {"sent": load.sent, "finalised": finalised, "per_second": round(finalised / elapsed_s)}


def _copy_settings(source: Path, home: Path) -> None:
    """Only the application differs, and so the pool: CometBFT's own, as large as a node's."""
    shutil.copytree(source / "config", home / "config")
    write_json(home / "data/priv_validator_state.json", {"height": "0", "round": 0, "step": 0})
    path = home / "config/config.toml"
    config = tomlkit.parse(path.read_text()).unwrap()
    config["proxy_app"] = "kvstore"
    config["mempool"] = {"type": "flood", "size": MAX_LANE_RECORDS, "recheck": False}
    config["rpc"]["max_request_batch_size"] = BATCH_CALLS
    path.write_text(tomlkit.dumps(config))


def _make_batches(urls: list[str], count: int, record_bytes: int) -> list[Batch]:
    def make(start: int) -> Batch:
        pairs = (f"{n}=".ljust(record_bytes, "x") for n in range(start, start + BATCH_CALLS))
        all_params = [{"tx": b64encode(pair.encode()).decode()} for pair in pairs]
        return make_batch(urls[start // BATCH_CALLS % len(urls)], "broadcast_tx_async", all_params)

    return [make(start) for start in range(0, count, BATCH_CALLS)]


def _await_block(url: str) -> int:
    """Returns how many pairs the store holds after its next block."""
    with httpx.Client(base_url=url, trust_env=False, timeout=60) as http:

        def get_info() -> Json:
            return http.get("/abci_info").json()["result"]["response"]

        height = get_info().get("last_block_height")
        wait_for("a block of kvstore", lambda: get_info().get("last_block_height") != height)
        return int(msgspec.json.decode(get_info()["data"])["size"])
