"""A devnet in a directory: starting and stopping its processes, and talking to its nodes."""

import os
import socket
import sys
import time
from collections.abc import Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Self

from msgspec.structs import replace

from jurat_devnet import kubo_repo
from jurat_devnet.layout import (
    TIMEKEEPER,
    AccountEntry,
    Layout,
    NodeEntry,
    Plan,
    create_layout,
    get_kubo_repo,
)
from jurat_devnet.service import Service, stop_services
from jurat_devnet.waiting import DevnetError, wait_for
from jurat_node.client import Client
from jurat_node.formats.forms import from_json, to_json
from jurat_node.home import Home
from jurat_node.home.config_file import is_override
from jurat_node.log.progress import Sync
from jurat_node.rpc.methods.accounts import duty_list
from jurat_node.rpc.methods.beacon import beacon_get
from jurat_node.rpc.methods.status import Status, network_params, node_status
from jurat_node.rpc.methods.vault import vault_get
from jurat_node.system.files import read_json, write_json
from jurat_node.system.tools.binaries import find_binary
from jurat_node.views.records import ReceiptView
from jurat_protocol.beacon.seats import Restake
from jurat_protocol.clock import AdvanceClock
from jurat_protocol.kinds import Payload
from jurat_protocol.values import SECOND, Address, Period

if TYPE_CHECKING:
    from jurat_devnet.chain import Chain

LAYOUT_FILE = "devnet.json"
DUTY_PATIENCE_S = 10


class Devnet:
    def __init__(self, directory: Path) -> None:
        self.directory = directory.absolute()
        if not self.exists(directory):
            raise DevnetError(f"{directory} holds no devnet. Start one with `jurat devnet up`.")
        self.layout = from_json(read_json(directory / LAYOUT_FILE), Layout)
        self.names = [node.name for node in self.layout.nodes]
        self._clients: dict[str, Client] = {}

    @staticmethod
    def exists(directory: Path) -> bool:
        return (directory / LAYOUT_FILE).exists()

    @classmethod
    def create(cls, directory: Path, plan: Plan) -> Self:
        write_json(directory / LAYOUT_FILE, to_json(create_layout(directory.absolute(), plan)))
        return cls(directory)

    @cached_property
    def chain(self) -> "Chain":
        if self.layout.vault is None:
            raise DevnetError(f"The devnet in {self.directory} was made without --vault.")
        from jurat_devnet.chain import Chain  # Slow, and most devnets have none.

        return Chain(self.directory, self.layout, self.layout.vault)

    def up(self) -> None:
        """Start every node, and wait until all have met and the log is live. Or else leave none."""
        try:
            self.start(self.names)
            first = self.get_status(self.names[0]).height
            wait_for("the nodes to find each other", partial(self._is_working, beyond=first))
            if self.layout.vault:
                self._open_beacon()
        except BaseException:
            self.down()
            raise

    def down(self) -> None:
        self.stop(self.names)
        if self.layout.vault:
            self.chain.stop()

    def start(self, names: Sequence[str]) -> None:
        stopped = [name for name in names if not self.is_running(name)]
        if self.layout.vault:
            self.chain.start()
        self._start_kubos([name for name in stopped if self._get_ipfs_api(name)])
        # An override that was meant for one node would give all of these the same port.
        environment = {name: value for name, value in os.environ.items() if not is_override(name)}
        for name in stopped:
            run = [sys.executable, "-m", "jurat_node", "run", "--home", str(self.directory / name)]
            self.get_daemon(name).start(run, environment)
        for name in stopped:
            wait_for(f"{name} to start", partial(self._has_started, name))
        self._save()

    def stop(self, names: Sequence[str]) -> None:
        stop_services([self.get_daemon(name) for name in names])
        stop_services([self.get_kubo(name) for name in names])
        for name in names:
            if client := self._clients.pop(name, None):
                client.close()
        self._save()

    def get_node(self, name: str) -> NodeEntry:
        if name not in self.names:
            raise DevnetError(f"The devnet has no {name}: its nodes are {', '.join(self.names)}.")
        return self.layout.nodes[self.names.index(name)]

    def get_home(self, name: str) -> Home:
        return Home(self.directory / self.get_node(name).name)

    def get_daemon(self, name: str) -> Service:
        return Service(self.directory, self.get_node(name).name)

    def get_kubo(self, name: str) -> Service:
        return Service(self.directory, f"{name}-kubo")

    def get_account(self, name_or_address: str | Address) -> AccountEntry:
        for account in self.layout.accounts:
            if name_or_address in (account.name, account.address):
                return account
        raise DevnetError("That account is not among those that the devnet began with.")

    def is_running(self, name: str) -> bool:
        return self.get_home(name).find_daemon() is not None

    def list_running(self) -> list[str]:
        return [name for name in self.names if self.is_running(name)]

    def get_client(self, name: str | None = None) -> Client:
        """A client of the named node, or of the first one that runs."""
        if name is None and (name := next(iter(self.list_running()), None)) is None:
            raise DevnetError(f"No node runs in {self.directory}. Try `jurat devnet up`.")
        if name not in self._clients:
            self._clients[name] = Client(self.get_node(name).rpc, self.get_home(name).get_token())
        return self._clients[name]

    def get_status(self, name: str) -> Status:
        return self.get_client(name).call(node_status)

    def send(self, account_name: str, payload: Payload) -> ReceiptView:
        """Send a record through the node that holds the account, once that is up to date."""
        account = self.get_account(account_name)
        self.agree()
        return self.get_client(account.node).send(payload, account.address)

    def advance(self, period: Period) -> ReceiptView:
        """Move the clock, and wait for the block in which the deadlines fall due."""
        # Else the leap would cost a running node the reveal that it is just about to send.
        patience_ends_s = time.monotonic() + DUTY_PATIENCE_S
        wait_for("duties", lambda: time.monotonic() > patience_ends_s or not self.owes_duties())
        receipt = self.get_client().send(AdvanceClock(period), self.get_account(TIMEKEEPER).address)
        if self.layout.vault:
            self.chain.anvil.advance(period // SECOND)
        self.agree((receipt.height or 0) + 1)
        return receipt

    def await_minting(self, deposits: int) -> None:
        wait_for("the deposits", lambda: self.get_client().call(vault_get).deposits >= deposits)
        self.agree()

    def owes_duties(self) -> bool:
        """Whether a running node has yet to send a beacon value or reveal a ballot."""
        running, client = self.agree(), self.get_client()
        held = (each.address for each in self.layout.accounts if each.node in running)
        pages = (client.call(duty_list, account, limit=500) for account in held)
        is_owed = any(duty.is_automatic for page in pages for duty in page.items)
        # A reveal that landed while we looked may have called for another.
        return is_owed or any(self.get_status(name).pending_records for name in running)

    def agree(self, min_height: int = 0) -> dict[str, Status]:
        """Wait for all running nodes to reach one height, and check their state hashes there."""
        names = self.list_running()
        height = max([min_height, *(self.get_status(name).height for name in names)])
        for name in names:
            wait_for(f"{name} to reach block {height}", partial(self._has_reached, name, height))
        statuses = {name: self.get_client(name).call(node_status, height) for name in names}
        if len({status.state_hash for status in statuses.values()}) > 1:
            raise DevnetError(f"The nodes disagree on the state at height {height}.")
        return statuses

    def _open_beacon(self) -> None:
        """A backed network's contributors can stake only once their deposits are minted."""
        self.await_minting(len(self.layout.accounts))
        contributors = self.get_client().call(beacon_get).contributors
        unseated = {each.account.address for each in contributors if not each.is_seated}
        for account in (each for each in self.layout.accounts if each.address in unseated):
            self.get_client(account.node).send(Restake(), account.address)
        self.agree()

    def _start_kubos(self, names: Sequence[str]) -> None:
        for name in names:
            if not (kubo := self.get_kubo(name)).find():
                environment = kubo_repo.environment(get_kubo_repo(self.get_home(name)))
                kubo.start(kubo_repo.daemon_command(find_binary("ipfs")), environment)
        for name in names:
            wait_for(f"the Kubo of {name} to start", partial(self._has_kubo_started, name))

    def _get_ipfs_api(self, name: str) -> str:
        return self.get_home(name).read_config().evidence.ipfs_api

    def _has_reached(self, name: str, height: int) -> bool:
        return self.get_status(name).height >= height

    def _has_started(self, name: str) -> bool:
        """For an instant, a new daemon holds the lock beside the notice of a killed one."""
        self.get_daemon(name).check_runs()
        process, announced = self.get_daemon(name).find(), self.get_home(name).find_daemon()
        return process is not None and announced is not None and announced.pid == process.pid

    def _has_kubo_started(self, name: str) -> bool:
        self.get_kubo(name).check_runs()
        port = int(self._get_ipfs_api(name).rpartition("/")[2])
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    def _is_working(self, beyond: int) -> bool:
        if not all(self.is_running(name) or self._has_started(name) for name in self.names):
            return False
        enough = min(len(self.names) - 1, 3)
        rests = self.get_client().call(network_params).ledger.heartbeat > 0
        return all(
            len(each.peers) >= enough
            and (each.sync is Sync.SYNCED if rests else each.height > beyond)
            for each in map(self.get_status, self.names)
        )

    def _save(self) -> None:
        daemons = [self.get_home(name).find_daemon() for name in self.names]
        nodes = [
            replace(node, pid=daemon.pid if daemon else None)
            for node, daemon in zip(self.layout.nodes, daemons, strict=True)
        ]
        self.layout = replace(self.layout, nodes=nodes)
        write_json(self.directory / LAYOUT_FILE, to_json(self.layout))
