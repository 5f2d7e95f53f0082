"""What a gateway is told of the operator's choices."""

from dataclasses import dataclass
from ipaddress import IPv4Network, IPv6Network
from pathlib import Path
from ssl import SSLContext


@dataclass(frozen=True)
class GatewaySettings:
    host: str
    port: int
    url: str
    """As the public knows it, with no final slash."""
    directory: Path
    """For what the gateway itself must remember."""
    tls: SSLContext | None = None
    proxies: tuple[IPv4Network | IPv6Network, ...] = ()
    """Those whose `X-Forwarded-For` is believed."""
    caller_ms_per_s: int = 300
    upload_bytes_per_day: int = 50_000_000
    serves_extension: bool = False
