"""nostr-relay as a peer: signed notes over WebSockets on loopback, counted until on disk."""

import subprocess
import sys
import time
from collections.abc import Sequence
from enum import StrEnum
from hashlib import sha256
from pathlib import Path
from random import Random

import msgspec
import trio
from coincurve import PrivateKey
from trio_websocket import WebSocketConnection, open_websocket

from jurat_devnet.bench.load import is_serving
from jurat_devnet.bench.public import POST_WORDS, write_text
from jurat_devnet.service import Service, stop_services
from jurat_devnet.waiting import DevnetError, wait_for
from jurat_node.formats.forms import Json
from jurat_node.system.files import write_json
from jurat_node.system.ports import find_free_port
from jurat_node.system.tools.binaries import tools_directory

VERSION = "1.14"
PACKAGES = (f"nostr-relay=={VERSION}", "greenlet", "uvicorn", "lmdb", "msgpack", "whoosh")
TEXT_NOTE = 1
TIMEOUT_S = 600
POLL_INTERVAL_S = 0.02


class Mode(StrEnum):
    SQLITE = "sqlite"
    LMDB = "lmdb"


def install_relay() -> Path:
    """In a virtual environment of its own, since it is no part of Jurat."""
    environment = tools_directory() / f"nostr-relay-{VERSION}"
    if not (program := environment / "bin" / "nostr-relay").exists():
        print(f"Installing nostr-relay {VERSION} into {environment}", file=sys.stderr)
        try:
            subprocess.run([sys.executable, "-m", "venv", environment], check=True, stdout=2)
            subprocess.run([environment / "bin" / "pip", "install", "-q", *PACKAGES], check=True)
        except subprocess.CalledProcessError:
            raise DevnetError("nostr-relay did not install. `--no-peer` leaves it out.") from None
    return program


def sign_notes(count: int, authors: int) -> list[Json]:
    """NIP-01 text notes, as long as the benchmarks' posts."""
    random, keys = Random(0), [PrivateKey() for _ in range(authors)]
    return [_sign_note(keys[n % authors], write_text(random, POST_WORDS)) for n in range(count)]


def measure_relay(
    program: Path, directory: Path, mode: Mode, notes: Sequence[Json], clients: int
) -> int:
    """The notes that it stores in a second."""
    port, relay = find_free_port(), Service(directory, "nostr-relay")
    config = directory / "config.yaml"  # JSON is YAML too.
    write_json(config, _configure(mode, directory / "notes", port))
    relay.start([str(program), "-c", str(config), "serve", "--use-uvicorn"])
    try:
        wait_for("nostr-relay to start", lambda: is_serving(relay, port))
        started_s = time.monotonic()
        trio.run(_publish_all, port, notes, clients)
        return round(len(notes) / (time.monotonic() - started_s))
    finally:
        stop_services([relay])


def _configure(mode: Mode, path: Path, port: int) -> Json:
    """Its defaults, but that it logs no line for each note and checks only signatures."""
    storage: Json = {"sqlalchemy.url": f"sqlite+aiosqlite:///{path}"}
    if mode is Mode.LMDB:
        storage = {
            "class": "nostr_relay.storage.kv.LMDBStorage",
            "path": str(path),
            "map_size": 2**32,
        }
    return {
        "storage": {**storage, "validators": ["nostr_relay.validators.is_signed"]},
        "gunicorn": {"bind": f"127.0.0.1:{port}", "loglevel": "warning"},
        "logging": {"version": 1, "root": {"level": "WARNING"}},
    }


def _sign_note(key: PrivateKey, text: str) -> Json:
    author, now = key.public_key_xonly.format().hex(), int(time.time())
    note_id = sha256(msgspec.json.encode([0, author, now, TEXT_NOTE, [], text])).digest()
    note = {"pubkey": author, "created_at": now, "kind": TEXT_NOTE, "tags": [], "content": text}
    return {"id": note_id.hex(), "sig": key.sign_schnorr(note_id).hex(), **note}


async def _publish_all(port: int, notes: Sequence[Json], clients: int) -> None:
    with trio.fail_after(TIMEOUT_S):
        async with trio.open_nursery() as nursery:
            for client in range(min(clients, len(notes))):
                nursery.start_soon(_publish, port, notes[client::clients])


async def _publish(port: int, notes: Sequence[Json]) -> None:
    """Notes go out without waiting for their answers, as the calls of a batch do."""

    async def send_all() -> None:
        for note in notes:
            await _send(socket, ["EVENT", note])

    async with open_websocket("127.0.0.1", port, "/", use_ssl=False) as socket:
        async with trio.open_nursery() as nursery:
            nursery.start_soon(send_all)
            for _ in notes:
                if (answer := await _receive(socket))[::2] != ["OK", True]:
                    raise DevnetError(f"nostr-relay refused a note: {answer}.")
        # In LMDB mode it answers first, and one thread then writes the notes in their order.
        await _wait_until_stored(socket, notes[-1])


async def _wait_until_stored(socket: WebSocketConnection, note: Json) -> None:
    while True:
        await _send(socket, ["REQ", "stored", {"ids": [note["id"]]}])
        if (await _receive(socket))[0] == "EVENT":
            return
        await _send(socket, ["CLOSE", "stored"])
        await trio.sleep(POLL_INTERVAL_S)


async def _send(socket: WebSocketConnection, message: Json) -> None:
    await socket.send_message(msgspec.json.encode(message).decode())


async def _receive(socket: WebSocketConnection) -> Json:
    return msgspec.json.decode(await socket.get_message())
