"""Pieces of the main story, and a steady load, for tests that disturb them."""

import threading
from contextlib import contextmanager, suppress

from jurat_devnet.layout import MEMBERS
from jurat_devnet.service import is_alive
from jurat_devnet.waiting import wait_for
from jurat_node.client import Client, NodeUnreachable, RpcError
from jurat_node.rpc.methods.log import event_list
from jurat_node.rpc.methods.panels import ballot_cast, ballot_prepare, panel_get
from jurat_node.rpc.methods.records import record_receipt
from jurat_node.rpc.methods.status import node_status
from jurat_node.wallet.keystore import Keystore
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.hearings import REFUTE
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.juries.model import Phase, SeatStatus
from jurat_protocol.ledger.transfers import Transfer
from jurat_protocol.values import CREDIT


def open_contest(devnet):
    """Returns the claim, once its jury is seated."""
    claim = devnet.send("alice", PublishClaim("A fictional claim.", 100 * CREDIT)).id
    devnet.send("bob", FileChallenge(claim, "A fictional objection."))
    devnet.agree()
    wait_for_phase(devnet, claim, Phase.SEALING)
    return claim


def open_contest_beyond(devnet, name):
    """A contest, its jurors, and a node other than the named one that holds some of them."""
    while True:
        claim = open_contest(devnet)
        jurors = get_seated(devnet, claim)
        if node := next((juror.node for juror in jurors if juror.node != name), None):
            return claim, jurors, node


def wait_for_phase(devnet, case, phase):
    def find_panel():
        with suppress(RpcError):
            panel = devnet.get_client().call(panel_get, case)
            return panel if panel.phase is phase else None

    panel = wait_for(f"the panel to be {phase}", find_panel)
    devnet.agree()
    return panel


def get_seated(devnet, case):
    seats = devnet.get_client().call(panel_get, case).seats
    return [devnet.get_account(s.juror.address) for s in seats if s.status is SeatStatus.SEATED]


def cast(devnet, case, jurors):
    for juror in jurors:
        devnet.get_client(juror.node).call(ballot_cast, case, REFUTE, "Reasons.", juror.address)


def cast_without_escrow(devnet, case, jurors):
    """Ballots that only their own node can open."""
    for juror in jurors:
        client, key = (
            devnet.get_client(juror.node),
            Keystore(devnet.get_home(juror.node)).read_key(juror.name),
        )
        network, panel = client.call(node_status).network, client.call(panel_get, case)
        salt = key.derive("ballot salt", network, case, panel.round)
        ballot = client.call(ballot_prepare, case, juror.address, REFUTE, salt, "Reasons.")
        client.send(ballot, juror.address)


def list_forfeits(devnet):
    client, events, after = devnet.get_client(), [], None
    while (page := client.call(event_list, after=after, limit=500)).items:
        events += page.items
        after = page.items[-1].cursor
    assert events
    reasons = (event.fields["reason"] for event in events if event.kind == "credits.moved")
    return [reason for reason in reasons if "forfeited" in reason or "withheld" in reason]


def kill(service):
    """Returns once its CometBFT has gone too, which could otherwise cast one more vote."""
    process = service.find()
    children = process.children()
    process.kill()
    wait_for(f"{service.name} to die", lambda: not service.find())
    wait_for("its children to die", lambda: not any(map(is_alive, children)))


@contextmanager
def load(devnet):
    """Transfers through every node. Gives the receipts of those that were reported as final."""
    final, stop, surprises = [], threading.Event(), []

    def pay(account):
        url, token = devnet.get_node(account.node).rpc, devnet.get_home(account.node).get_token()
        with Client(url, token) as client:
            while not stop.wait(0.08):
                try:
                    final.append(client.send(Transfer(account.address, 1), account.address))
                except NodeUnreachable:
                    stop.wait(0.2)
                except RpcError as error:
                    if error.code != "not_final_yet":
                        surprises.append(error)

    threads = [threading.Thread(target=pay, args=[devnet.get_account(m)]) for m in MEMBERS * 2]
    for thread in threads:
        thread.start()
    try:
        yield final
    finally:
        stop.set()
        for thread in threads:
            thread.join()
    assert surprises == []


def assert_every_node_holds(devnet, receipts):
    for name in devnet.agree():
        client = devnet.get_client(name)
        held = [client.call(record_receipt, receipt.id) for receipt in receipts]
        assert [(r.code, r.height) for r in held] == [("ok", r.height) for r in receipts]
