"""A node's home: the directory that holds its settings, keys and data."""

import fcntl
import hmac
import os
import secrets
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import msgspec
from coincurve.utils import GROUP_ORDER_INT

from jurat_node.formats.forms import from_json, to_json
from jurat_node.home.config import Config
from jurat_node.home.config_file import read_config, render_config
from jurat_node.system.errors import NodeError
from jurat_node.system.files import read_json, read_text, write_json, write_private
from jurat_protocol.errors import Refusal
from jurat_protocol.genesis import Genesis, check_genesis

SECRET_BYTES = 32
SECRET_NAMES = ("token", "node_key", "validator_key")
OUTLETS = ("bluesky", "nostr")
LOCK_TRIES = 10
LOCK_RETRY_S = 0.02


class HomeInUse(NodeError):
    """Another process holds the home."""


class Daemon(msgspec.Struct, frozen=True):
    """What a running daemon leaves in its home, so that clients can find it."""

    pid: int
    rpc: str


class Home:
    def __init__(self, path: Path) -> None:
        self.path = path.expanduser().absolute()
        self.config_file = self.path / "config.toml"
        self.genesis_file = self.path / "genesis.json"
        self.daemon_file = self.path / "daemon.json"
        self.passphrase_file = self.path / "passphrase"
        self.keys = self.path / "keys"
        self.private_trust = self.path / "private_trust"
        self.log = self.path / "data" / "log"
        self.evidence = self.path / "data" / "evidence"
        self.peers_file = self.path / "data" / "peers.json"
        self.outbox_file = self.path / "data" / "outlets" / "outbox.sqlite"
        self.bluesky_posts_file = self.path / "bluesky_posts.json"
        self.engine = self.path / "engine"
        self.abci_socket = self.engine / "abci"
        self.conflict = self.path / "conflict"
        self.vault_journal_file = self.path / "data" / "vault_journal"
        self.vault_halt_file = self.path / "vault_halt"
        # No backup holds this folder.
        self.mail_file = self.path / "gateway" / "mail.sqlite"
        self.smtp_password_file = self.path / "gateway" / "smtp_password"

    def initialise(self, genesis: Genesis, config: Config) -> None:
        self.check_is_new()
        for name in SECRET_NAMES:
            self._get_secret(name)
        write_private(self.config_file, render_config(config).encode())
        write_json(self.genesis_file, to_json(genesis))

    def check_is_new(self) -> None:
        if self.genesis_file.exists():
            raise NodeError(f"{self.path} is a node's home already. Choose another with --home.")

    def read_genesis(self) -> Genesis:
        self._check_is_initialised()
        return read_genesis(self.genesis_file)

    def read_config(self) -> Config:
        self._check_is_initialised()
        return read_config(self.config_file)

    def get_token(self) -> str:
        return self._get_secret("token").hex()

    def get_node_key(self) -> bytes:
        return self._get_secret("node_key")

    def get_validator_key(self) -> bytes:
        return self._get_secret("validator_key")

    def get_outlet_key(self, outlet: str) -> bytes:
        return self._get_derived_key(outlet, "node_key", f"jurat outlet {outlet}")

    def get_bridge_key(self) -> bytes:
        """With which a validator of a backed network reports on the vault, and signs for it."""
        return self._get_derived_key("bridge", "validator_key", "jurat bridge")

    def _get_derived_key(self, name: str, parent: str, purpose: str) -> bytes:
        """It starts from an older key, so that even a backup from before its first use has it."""
        if not (path := self.path / f"{name}_key").exists():
            secret = hmac.digest(self._get_secret(parent), purpose.encode(), "sha256")
            write_private(path, secret.hex().encode() + b"\n")
        secret = self._get_secret(path.name)
        if not 0 < int.from_bytes(secret) < GROUP_ORDER_INT:
            raise NodeError(f"{path} does not hold a secp256k1 key.")
        return secret

    def list_secret_files(self) -> list[Path]:
        own = [self.passphrase_file, *(self.path / name for name in SECRET_NAMES)]
        own += [self.mail_file, self.smtp_password_file]
        own += [self.path / f"{name}_key" for name in (*OUTLETS, "bridge")]
        derived = self.engine.glob("config/*_key.json")
        return [path for path in (*own, *self.keys.glob("*.json"), *derived) if path.exists()]

    @contextmanager
    def lock(self) -> Iterator[None]:
        """Hold the home. The system lets go of it however the process ends."""
        self._check_is_initialised()
        with (self.path / "lock").open("a") as file:
            self._take_lock(file.fileno(), fcntl.LOCK_EX)
            self.daemon_file.unlink(missing_ok=True)
            try:
                yield
            finally:
                self.daemon_file.unlink(missing_ok=True)

    @contextmanager
    def lock_to_read(self) -> Iterator[None]:
        """Keep the node from starting, and change no file. A home that never ran has no lock."""
        with ExitStack() as stack:
            with suppress(FileNotFoundError):
                file = stack.enter_context((self.path / "lock").open())
                self._take_lock(file.fileno(), fcntl.LOCK_SH)
            yield

    def is_in_use(self) -> bool:
        try:
            with (self.path / "lock").open() as file:
                return not _try_lock(file.fileno(), fcntl.LOCK_SH)
        except FileNotFoundError:
            return False

    def announce(self, rpc: str) -> None:
        write_json(self.daemon_file, Daemon(os.getpid(), rpc))

    def find_daemon(self) -> Daemon | None:
        self._check_is_initialised()
        try:
            daemon = msgspec.json.decode(self.daemon_file.read_bytes(), type=Daemon)
        except FileNotFoundError:
            return None
        return daemon if self.is_in_use() else None

    def _take_lock(self, descriptor: int, mode: int) -> None:
        # `is_in_use` holds the lock for an instant, so one failure proves nothing.
        for _ in range(LOCK_TRIES):
            if _try_lock(descriptor, mode):
                return
            time.sleep(LOCK_RETRY_S)
        raise HomeInUse(f"Another Jurat process is using {self.path}.")

    def _get_secret(self, name: str) -> bytes:
        """Secrets are made on first use, but only before genesis, which may name their keys."""
        path = self.path / name
        if not path.exists() and (name == "token" or not self.genesis_file.exists()):
            write_private(path, secrets.token_hex(SECRET_BYTES).encode() + b"\n")
        try:
            secret = bytes.fromhex(read_text(path))
        except ValueError:
            secret = b""
        if len(secret) != SECRET_BYTES:
            raise NodeError(f"{path} must hold {2 * SECRET_BYTES} hexadecimal digits.")
        return secret

    def _check_is_initialised(self) -> None:
        if not self.genesis_file.exists():
            raise NodeError(
                f"{self.path} is not a node's home. Name one with --home, or run `jurat init`."
            )


def read_genesis(path: Path) -> Genesis:
    try:
        genesis = from_json(read_json(path), Genesis)
        check_genesis(genesis)
    except Refusal as refusal:
        raise NodeError(f"{path} is not a valid genesis. {refusal}") from None
    return genesis


def _try_lock(descriptor: int, mode: int) -> bool:
    try:
        fcntl.flock(descriptor, mode | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
