"""A community that `jurat found` made, and its members, who hold their keys themselves."""

import hashlib
import secrets
import time
from contextlib import contextmanager

import httpx

from jurat_node.client import Client
from jurat_node.formats.invitations import read_link
from jurat_node.home import Home
from jurat_node.operating.background import get_log_file, stop_daemon
from jurat_node.rpc.methods.invitations import invitation_open
from jurat_node.rpc.methods.records import record_submit
from jurat_protocol.invitations import AcceptInvitation, spell_proof
from jurat_protocol.records import sign_record
from jurat_protocol.signatures import SIGNATURE_BYTES, Key
from jurat_protocol.values import CREDIT, MINUTE, show_address
from tests.functional.support import assert_log_is_clean, jurat


class Community:
    def __init__(self, home, report):
        self.home, self.report, self.url = home, report, report["gateway"]
        self.network = bytes.fromhex(report["network"])
        self.operator, self.public = Client.for_home(home), Client(self.url)
        self.http = httpx.Client(base_url=self.url, trust_env=False, verify=False, timeout=60)

    def jurat(self, *arguments, **options):
        return jurat(*arguments, "--home", self.home.path, **options)

    def send(self, key, payload):
        raw = sign_record(self.network, key, now_ms() + 5 * MINUTE, payload)
        return self.public.call(record_submit, raw[:-SIGNATURE_BYTES], raw[-SIGNATURE_BYTES:])

    def join(self, name, link=None, grade=None):
        key, invitation = Key(secrets.token_bytes(32)), Key(secrets.token_bytes(32))
        if link:
            invitation = read_link(link)
        else:
            operator = self.home.read_genesis().accounts[0].address
            terms = {"grade": grade, "account": operator}
            self.operator.call(invitation_open, invitation.address, 100 * CREDIT, **terms)
        proof = invitation.sign(spell_proof(self.network, key.address))
        self.send(key, AcceptInvitation(invitation.address, proof, name))
        return key

    def sign(self, key, target, body, lasts=MINUTE, gateway=None, method="POST"):
        expiry = now_ms() + lasts
        text = (
            f"Jurat request\nNetwork: {self.network.hex()}\nGateway: {gateway or self.url}\n"
            f"Request: {method} {target}\nBody: {hashlib.sha256(body).hexdigest()}\n"
            f"Expires: {expiry}"
        )
        signature = key.sign(text.encode()).hex()
        return {"authorization": f"Jurat {show_address(key.address)}.{expiry}.{signature}"}

    def upload(self, key, body, target="/evidence"):
        return self.http.post(target, content=body, headers=self.sign(key, target, body))


def now_ms():
    return time.time_ns() // 10**6


def get_code(response):
    return response.json()["error"]["data"]["code"]


@contextmanager
def founded(directory, *options, **run_options):
    home = Home(directory / "home")
    try:
        report = jurat("found", "Harbour Club", *options, "--home", home.path, **run_options)
        community = Community(home, report)
        with community.operator, community.public, community.http:
            yield community
    finally:
        if home.genesis_file.exists():
            stop_daemon(home)
    assert_log_is_clean(get_log_file(home))
