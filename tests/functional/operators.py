"""Operators, each with a node on a host of their own."""

from contextlib import contextmanager

from jurat_devnet.service import Service, stop_services
from jurat_devnet.waiting import wait_for
from jurat_node.client import Client
from jurat_node.home import Home
from jurat_node.rpc.methods.records import record_receipt, record_send
from jurat_node.rpc.methods.status import node_status
from tests.functional.namespaces import separate_hosts
from tests.functional.support import JURAT, assert_log_is_clean

HEAL_TIMEOUT_S = 240  # TCP backs off while packets vanish, and CometBFT waits long on a dead link.


@contextmanager
def separate_operators(directory, names):
    with separate_hosts(len(names)) as hosts:
        operators = Operators(directory, hosts, names)
        try:
            yield operators
        finally:
            stop_services(operators.services)
    for service in operators.services:
        assert_log_is_clean(service.log_file)


class Operators:
    def __init__(self, directory, hosts, names):
        self.directory, self.hosts, self.names = directory, hosts, names
        self.everyone = range(len(names))
        self.homes = [directory / name / ".jurat" for name in names]
        self.services = [Service(directory, name) for name in names]

    def start(self, numbers):
        for n in numbers:
            self.services[n].start(self.hosts.command(n, [*JURAT, "run", "--home", self.homes[n]]))
        for n in numbers:
            daemon, home = self.services[n], Home(self.homes[n])
            wait_for("the daemon", lambda d=daemon, h=home: d.check_runs() or h.find_daemon())

    def call(self, n, method, *arguments, **options):
        def call_on_loopback():
            with Client.for_home(Home(self.homes[n])) as client:
                return client.call(method, *arguments, **options)

        return self.hosts.run(n, call_on_loopback)

    def pay(self, n):
        payload = {"to": self.names[0], "amount": "1"}
        return self.call(n, record_send, "transfer", payload, wait=False).id

    def is_final(self, n, record):
        return self.call(n, record_receipt, record).code == "ok"

    def heights(self):
        return [self.call(n, node_status).height for n in self.everyone]

    def heal_and_agree(self, records):
        self.hosts.split([])
        for n, record in records.items():
            wait_for(
                "a record to arrive", lambda n=n, r=record: self.is_final(n, r), HEAL_TIMEOUT_S
            )
        height = max(self.call(n, record_receipt, each).height for n, each in records.items()) + 1
        wait_for("all to catch up", lambda: min(self.heights()) >= height, HEAL_TIMEOUT_S)
        assert len({self.call(n, node_status, height).state_hash for n in self.everyone}) == 1
