"""What an operator chooses about their own node. `config_file.py` reads and writes it."""

from collections.abc import Callable
from ipaddress import ip_network
from typing import Annotated, Literal

import msgspec
from msgspec import Meta, field

from jurat_node.formats.mailboxes import read_mailbox, read_smtp_url
from jurat_node.formats.notation import parse_address, parse_period
from jurat_node.home.config_checks import (
    check_abci,
    check_did,
    check_http_url,
    check_poll,
    check_server,
    check_validator,
    read_public_url,
    unless_empty,
)
from jurat_node.log.engines.cometbft.settings import CometSettings, split_address


def checked(check: Callable[[str], object], description: str) -> Meta:
    """`check` raises if the text, or one text of a list, cannot be used."""
    return Meta(description=description, extra={"check": check})


class Section(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """The description of each field is its comment in the file."""


class NetworkConfig(Section, frozen=True):
    listen: Annotated[
        str, Meta(description="Use /ip4/0.0.0.0/tcp/PORT to reach other machines.")
    ] = "/ip4/127.0.0.1/tcp/0"
    peers: Annotated[
        tuple[str, ...], Meta(description="Addresses to dial; the rest are discovered from them.")
    ] = ()


class RpcConfig(Section, frozen=True):
    port: Annotated[int, Meta(ge=0, le=65_535, description="On 127.0.0.1; 0 takes any.")] = 0


class GatewayConfig(Section, frozen=True):
    listen: Annotated[
        str, checked(unless_empty(split_address), "HOST:PORT for the public; empty for none.")
    ] = ""
    url: Annotated[
        str, checked(unless_empty(read_public_url), "Its public URL; empty for localhost.")
    ] = ""
    certificate: Annotated[
        str, Meta(description="A PEM chain with which to serve TLS; relative to the home.")
    ] = ""
    private_key: Annotated[
        str, Meta(description="The certificate's key, unless it is in the same file.")
    ] = ""
    proxies: Annotated[
        tuple[str, ...], checked(ip_network, "Addresses whose X-Forwarded-For is believed.")
    ] = ()
    caller_ms: Annotated[
        int, Meta(ge=1, description="The milliseconds of work that one address gets each second.")
    ] = 300
    upload_mb: Annotated[
        int, Meta(ge=0, description="What one member may upload in a day; 0 takes no uploads.")
    ] = 50
    smtp: Annotated[
        str, checked(unless_empty(read_smtp_url), "For summonses, like smtp://USER@HOST:587.")
    ] = ""
    mail_from: Annotated[
        str, checked(unless_empty(read_mailbox), "Their sender; empty for jurat@ the URL's host.")
    ] = ""
    extension: Annotated[
        bool, Meta(description="Serve the list of marks that the browser extension downloads.")
    ] = False

    @property
    def public_url(self) -> str | None:
        if self.url or not self.listen:
            return read_public_url(self.url) if self.url else None
        scheme = "https" if self.certificate else "http"
        return read_public_url(f"{scheme}://localhost:{split_address(self.listen)[1]}")


class EvidenceConfig(Section, frozen=True):
    quota_mb: Annotated[int, Meta(ge=1, description="Disk space for evidence files.")] = 10_000
    ipfs_api: Annotated[
        str,
        Meta(description="Kubo's API, like /ip4/127.0.0.1/tcp/5001; empty for the embedded store."),
    ] = ""
    trust_anchors: Annotated[
        str, Meta(description="A PEM file of the C2PA roots that you trust; relative to the home.")
    ] = ""


class AlertsConfig(Section, frozen=True):
    webhook: Annotated[
        str,
        checked(
            unless_empty(check_http_url("webhook")),
            "A URL to POST new duties and near deadlines to, if any.",
        ),
    ] = ""
    secret: Annotated[str, Meta(description="If set, each POST is signed with HMAC-SHA256.")] = ""
    notice: Annotated[str, checked(parse_period, "How long before a deadline it is near.")] = "6h"
    accounts: Annotated[
        tuple[str, ...], checked(parse_address, "Addresses to watch beside those of the wallet.")
    ] = ()


class OutletsConfig(Section, frozen=True):
    bluesky_did: Annotated[
        str,
        checked(
            unless_empty(check_did), "The account as which the gateway labels; empty for none."
        ),
    ] = ""
    bluesky_resolver: Annotated[
        str,
        checked(
            unless_empty(check_server("https", "http")),
            "An AppView that tells whose a handle is, like https://public.api.bsky.app.",
        ),
    ] = ""
    nostr_relays: Annotated[
        tuple[str, ...],
        checked(check_server("wss", "ws"), "Relays to send labels to, each as wss://HOST."),
    ] = ()

    @property
    def is_on(self) -> bool:
        return bool(self.bluesky_did or self.nostr_relays)


class VaultConfig(Section, frozen=True):
    endpoint: Annotated[
        str,
        checked(
            unless_empty(check_http_url("endpoint")),
            "The JSON-RPC of the vault's chain. Share it with nobody.",
        ),
    ] = ""
    poll: Annotated[str, checked(check_poll, "How often the node asks it.")] = "12s"
    relay: Annotated[
        str,
        checked(unless_empty(parse_period), "Between roots that it posts; empty relays nothing."),
    ] = "1h"
    freeze: Annotated[
        bool, Meta(description="Freeze the vault on proof that its signers signed a forgery.")
    ] = True


class CometConfig(Section, frozen=True):
    binary: Annotated[
        str, Meta(description="Your own build; empty for the one from `jurat tools install`.")
    ] = ""
    attach: Annotated[bool, Meta(description="True if you start CometBFT yourself.")] = False
    abci: Annotated[
        str,
        checked(
            unless_empty(check_abci), "Where this node serves ABCI; empty for a socket in engine/."
        ),
    ] = ""
    rpc: Annotated[str, checked(split_address, "Where CometBFT serves its RPC.")] = (
        "127.0.0.1:26657"
    )
    listen: Annotated[str, checked(split_address, "Where other validators dial.")] = (
        "127.0.0.1:26656"
    )
    peers: Annotated[
        tuple[str, ...], checked(check_validator, "The other validators, each as ID@host:port.")
    ] = ()
    timeout_propose_ms: Annotated[
        int, Meta(ge=100, le=60_000, description="How long a silent proposer holds up the log.")
    ] = CometSettings.timeout_propose_ms
    timeout_commit_ms: Annotated[
        int, Meta(ge=0, le=60_000, description="The pause between blocks.")
    ] = CometSettings.timeout_commit_ms
    min_retain_blocks: Annotated[
        int, Meta(ge=0, description="With history.keep_blocks, CometBFT keeps at least so many.")
    ] = CometSettings.min_retain_blocks


class HistoryConfig(Section, frozen=True):
    keep_blocks: Annotated[
        str,
        checked(unless_empty(parse_period), "Older blocks are dropped, like 30d; empty keeps all."),
    ] = ""
    keep_evidence: Annotated[
        str,
        checked(
            unless_empty(parse_period), "How long a closed case's files stay; empty for no limit."
        ),
    ] = ""
    max_snapshot_mb: Annotated[
        int, Meta(ge=1, description="The largest snapshot that this node fetches.")
    ] = 2_000


class LogConfig(Section, frozen=True):
    level: Annotated[
        Literal["debug", "info", "warning", "error"],
        Meta(description="debug, info, warning or error."),
    ] = "info"
    format: Annotated[
        Literal["text", "json"], Meta(description="text, or json for one object a line.")
    ] = "text"


class HealthConfig(Section, frozen=True):
    stalled_after: Annotated[
        str, checked(parse_period, "How long a block may be overdue until the node is stalled.")
    ] = "30s"
    min_free_mb: Annotated[
        int, Meta(ge=0, description="The node stops when its disk has less room than this.")
    ] = 100


class Config(Section, frozen=True):
    network: NetworkConfig = field(default_factory=NetworkConfig)
    rpc: RpcConfig = field(default_factory=RpcConfig)
    evidence: EvidenceConfig = field(default_factory=EvidenceConfig)
    cometbft: Annotated[
        CometConfig, Meta(description="Only the validators of a CometBFT network use these.")
    ] = field(default_factory=CometConfig)
    alerts: AlertsConfig = field(default_factory=AlertsConfig)
    history: HistoryConfig = field(default_factory=HistoryConfig)
    log: LogConfig = field(default_factory=LogConfig)
    health: HealthConfig = field(default_factory=HealthConfig)
    gateway: GatewayConfig = field(default_factory=GatewayConfig)
    outlets: Annotated[
        OutletsConfig, Meta(description="Labels of final verdicts. See `jurat outlets`.")
    ] = field(default_factory=OutletsConfig)
    vault: Annotated[VaultConfig, Meta(description="Only a backed network uses these.")] = field(
        default_factory=VaultConfig
    )
