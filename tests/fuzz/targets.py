"""What the fuzzer attacks. Each target has good inputs to start from, and a check of any bytes.

A target is made from a simulated log. Its check returns whether the input was accepted, and
raises only if there is a fault. Call it within `trio.run`: to start one costs more than a check.
"""

from copy import deepcopy
from functools import cache
from io import BytesIO
from itertools import pairwise
from types import SimpleNamespace

import msgspec
from joserfc.util import urlsafe_b64decode, urlsafe_b64encode
from nacl.signing import SigningKey

from jurat_devnet.simulator.cast import ISSUER
from jurat_devnet.world import GENESIS_TIME, World, address_of, key_of
from jurat_node.analysis.credentials.inspection import inspect_credential
from jurat_node.analysis.credentials.mail import check_mail, write_subject
from jurat_node.evidence.errors import MalformedEvidence
from jurat_node.evidence.unixfs import Link, decode_node, encode_node
from jurat_node.formats.cids import DAG_PB, RAW, cid_of_block
from jurat_node.formats.forms import InvalidValue
from jurat_node.log.engines.cometbft import server
from jurat_node.log.engines.cometbft.application import Application
from jurat_node.log.engines.cometbft.messages import Request
from jurat_node.log.exchange.sync import Page, fetch_page
from jurat_protocol.catalogue import KINDS, check_invariants
from jurat_protocol.chain.block import Block
from jurat_protocol.chain.protobuf import length_prefixed
from jurat_protocol.chain.verify import ForgedBlock, verify_block
from jurat_protocol.deadlines import process_deadlines
from jurat_protocol.errors import Refusal
from jurat_protocol.events import decode_event, encode_event
from jurat_protocol.genesis import compute_network_id, get_chain_id, get_validators
from jurat_protocol.params.identity import CredentialKind
from jurat_protocol.records import read_record
from jurat_protocol.transition import ACCEPTED, apply, process_record, view
from jurat_protocol.values import DAY, encode
from jurat_storage.index import index_writes
from tests.engines.fakes import SmallLog, SmallPool
from tests.identity.mails import make_mail, make_record, sign_mail

NETWORK = bytes(32)
EARLY_BLOCKS = 8
"""Too few for the validators to change. The smallest of them are the quickest to check."""
READ_BYTES = 16


def finish(coroutine):
    """Run one that never has to wait."""
    try:
        coroutine.send(None)
    except StopIteration as stop:
        return stop.value
    raise AssertionError("it waits, though all its input is there")


@cache
def find_stages(recording):
    """For each kind, its first accepted record and the rows and head that it met."""
    world, read, stages = World(recording.genesis), cache(read_record), {}
    backend, tip = world.backend, world.tip
    for block in recording.blocks:
        time_ns = block.certificate.header.time_ns
        outcome = apply(backend, tip, time_ns, block.records, read)
        for position, receipt in enumerate(outcome.receipts):
            record = receipt.code == ACCEPTED and read(tip.head.network, block.records[position])
            if record and record.payload.kind not in stages:
                before = apply(backend, tip, time_ns, block.records[:position], read)
                (rows := deepcopy(backend)).commit(before.changes)
                stages[record.payload.kind] = record, rows, before.tip.head
        backend.commit(outcome.changes)
        tip = outcome.tip
    return list(stages.values())


class Records:
    """No other bytes than those that were signed pass."""

    def __init__(self, recording):
        self.network = compute_network_id(recording.genesis)
        self.seeds = [record.raw for record, _, _ in find_stages(recording)]

    def check(self, data):
        try:
            read_record(self.network, data)
        except Refusal:
            return False
        assert data in self.seeds
        return True


class Rules:
    """Past the signature: the first byte picks a stage, and the rest is the payload."""

    def __init__(self, recording):
        self.stages = find_stages(recording)
        self.seeds = [bytes([n]) + encode(stage[0].payload) for n, stage in enumerate(self.stages)]

    def check(self, data):
        record, backend, head = self.stages[int.from_bytes(data[:1]) % len(self.stages)]
        state, payload_type = view(backend, head), KINDS[record.payload.kind].payload_type
        try:
            payload = msgspec.msgpack.decode(data[1:], type=payload_type)
        except (msgspec.DecodeError, UnicodeDecodeError):
            return False
        try:
            process_record(state, record._replace(payload=payload))
        except Refusal as refusal:
            encode(str(refusal))
            return False
        assert [decode_event(encode_event(each)) for each in state.events] == state.events
        list(index_writes(state.changes()))
        state.now += DAY
        process_deadlines(state)
        check_invariants(state)
        return True


class Blocks:
    """Whatever verifies has a header and records that the validators signed."""

    def __init__(self, recording):
        genesis = recording.genesis
        self.chain = get_chain_id(compute_network_id(genesis)), get_validators(genesis)
        early = pairwise(recording.blocks[:EARLY_BLOCKS])
        pairs = (pair for pair in early if all(block.records for block in pair))
        self.blocks = min(pairs, key=lambda pair: len(encode(pair)))
        self.seeds = list(map(encode, self.blocks))

    def is_signed(self, block):
        signed = ((each.certificate.header, each.records) for each in self.blocks)
        return (block.certificate.header, block.records) in signed

    def check(self, data):
        try:
            verify_block(block := msgspec.msgpack.decode(data, type=Block), *self.chain)
        except (msgspec.DecodeError, UnicodeDecodeError, ForgedBlock):
            return False
        assert self.is_signed(block)
        return True


class SyncPages(Blocks):
    """Blocks that differ only in their votes are left to `Blocks`: a bad vote is slow to refuse."""

    def __init__(self, recording):
        super().__init__(recording)
        self.first = self.blocks[0].certificate.header.height
        self.seeds = [encode(Page(EARLY_BLOCKS, self.blocks[:count])) for count in range(3)]

    def check(self, data):
        async def request(*_):
            return data

        try:
            page = finish(fetch_page(SimpleNamespace(request=request), "peer", self.first))
            for height, block in enumerate(page.blocks, self.first):
                assert block.certificate.header.height == height
                if not self.is_signed(block):
                    verify_block(block, *self.chain)
                    raise AssertionError("a block that nobody signed verifies")
        except ForgedBlock:
            return False
        return True


class Abci:
    """All that one connection sends. It is accepted if it commits a block."""

    def __init__(self, _):
        self.log = SmallLog()
        txs, time = [b"a", b"bc"], {"seconds": 1_800_000_000}
        start = dict(
            zip(("seconds", "nanos"), divmod(SmallLog.genesis_time_ns, 10**9), strict=True)
        )
        block = [{"finalize_block": {"height": 1, "time": time, "txs": txs}}, {"commit": {}}]
        preludes = [
            {"info": {}},
            {"echo": {"message": "hello"}},
            {"init_chain": {"chain_id": SmallLog.chain_id, "time": start}},
            {"prepare_proposal": {"max_tx_bytes": 100_000}},
            {"process_proposal": {"txs": txs}},
        ]
        self.seeds = [
            b"".join(length_prefixed(Request(**each).SerializeToString()) for each in (one, *block))
            for one in preludes
        ]

    def check(self, data):
        sent = BytesIO(data)

        async def receive_some():
            return sent.read(READ_BYTES)

        async def send_all(_):
            pass

        stream = SimpleNamespace(receive_some=receive_some, send_all=send_all)
        application = Application(self.log, SmallPool(self.log, [b"a"]), lambda: None)
        finish(server._serve_connection(server._Connection(stream), application, server.never_rest))
        return self.log.forget_blocks() > 0


class EvidenceBlocks:
    def __init__(self, _):
        links = [Link(cid_of_block(prefix, b""), 300, 400) for prefix in (RAW, DAG_PB)]
        self.seeds = [encode_node(links[:count]) for count in range(3)]

    def check(self, data):
        try:
            node = decode_node(cid_of_block(DAG_PB, data), data)
        except MalformedEvidence:
            return False
        assert decode_node(DAG_PB, encode_node(node.links)).links == node.links
        return True


class Credentials:
    """Past the signature: the issuer signs a header and a document, split at a newline."""

    def __init__(self, _):
        self.signer = SigningKey(key_of("issuer").derive("credential issuer"))
        kinds = [(CredentialKind.EMAIL, None), (CredentialKind.EXPERTISE, "health")]
        subjects = (
            ISSUER.describe(NETWORK, address_of("erin"), kind, "erin@news.example", topic)
            for kind, topic in kinds
        )
        jwts = (ISSUER.issue(subject, GENESIS_TIME, DAY).encode() for subject in subjects)
        self.seeds = [b"\n".join(map(urlsafe_b64decode, jwt.split(b".")[:2])) for jwt in jwts]

    def check(self, data):
        signed = b".".join(map(urlsafe_b64encode, data.split(b"\n", 1)))
        jwt = signed + b"." + urlsafe_b64encode(self.signer.sign(signed).signature)
        try:
            inspect_credential(jwt.decode(), GENESIS_TIME)
        except Refusal:
            return False
        return True


class Mails:
    """A mail that passes proves what the signed one did."""

    def __init__(self, _):
        mail = make_mail(write_subject(NETWORK, address_of("erin")), sent=GENESIS_TIME // 1000)
        self.key, self.seeds = make_record().encode(), [sign_mail(mail)]

    def check(self, data):
        try:
            proof = check_mail(data, NETWORK, GENESIS_TIME, lambda _: self.key)
        except (Refusal, InvalidValue):
            return False
        assert proof == ("erin@news.example", address_of("erin"), GENESIS_TIME)
        return True


TARGETS = {
    "records": Records,
    "rules": Rules,
    "blocks": Blocks,
    "sync": SyncPages,
    "abci": Abci,
    "evidence": EvidenceBlocks,
    "credentials": Credentials,
    "mail": Mails,
}
