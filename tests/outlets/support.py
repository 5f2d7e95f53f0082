"""Other people's relays and readers, and a stand-in for the server that resolves handles."""

import json
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import trio

from jurat_devnet.bench.load import is_serving
from jurat_devnet.bench.nostr import install_relay
from jurat_devnet.service import Service, stop_services
from jurat_devnet.waiting import wait_for
from jurat_node.system.files import write_json
from jurat_node.system.ports import find_free_port
from tests.servers import QuietHandler, running

HERE = Path(__file__).parent
MAYOR = "did:plc:" + "m" * 24
PROFILE = {"did": MAYOR, "handle": "mayor.example"}
POST_LINK = "https://bsky.app/profile/Mayor.example/post/3kq2"
POST = f"at://{MAYOR}/app.bsky.feed.post/3kq2"


class Readers:
    def __init__(self, directory):
        self._directory = directory

    def command(self, script, *arguments):
        texts = (each if isinstance(each, str) else json.dumps(each) for each in arguments)
        return ["node", str(self._directory / f"{script}.mjs"), *texts]

    def run(self, *arguments):
        done = subprocess.run(self.command(*arguments), capture_output=True, text=True, timeout=120)
        assert done.returncode == 0, done.stderr
        return [json.loads(line) for line in done.stdout.splitlines()]


@contextmanager
def running_relay(kind, directory):
    port, relay = find_free_port(), Service(directory, kind)
    if kind == "nostr-sdk":
        relay.start([sys.executable, str(HERE / "sdk_relay.py"), str(port)])
    else:
        checks = ("is_not_too_large", "is_signed", "is_recent")
        storage = {
            "sqlalchemy.url": f"sqlite+aiosqlite:///{directory / 'events'}",
            "validators": [f"nostr_relay.validators.{check}" for check in checks],
        }
        limits = {"max_event_size": 4_096, "oldest_event": 365 * 86_400}
        config = directory / "config.yaml"
        write_json(
            config, {"storage": storage, "gunicorn": {"bind": f"127.0.0.1:{port}"}, **limits}
        )
        relay.start([str(install_relay()), "-c", str(config), "serve", "--use-uvicorn"])
    try:
        wait_for(f"{kind} to start", lambda: is_serving(relay, port))
        yield f"ws://127.0.0.1:{port}"
    finally:
        stop_services([relay])


@contextmanager
def resolving(profiles):
    class Handler(QuietHandler):
        def do_GET(self):
            target = urlsplit(self.path)
            profile = profiles.get(parse_qs(target.query)["actor"][0])
            is_found = profile and target.path == "/xrpc/app.bsky.actor.getProfile"
            self.send_response(200 if is_found else 400)
            self.end_headers()
            self.wfile.write(json.dumps(profile).encode())

    with running(Handler) as server:
        yield server.url


def read_labels(events):
    tags = ({tag[0]: tag[1] for tag in event["tags"]} for event in events)
    return sorted((each["r"], each["l"]) for each in tags)


async def until(probe):
    while not probe():  # noqa: ASYNC110
        await trio.sleep(0.02)
