"""Who is calling, as far as limits are concerned."""

from collections.abc import Sequence
from functools import lru_cache
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address

Proxies = tuple[IPv4Network | IPv6Network, ...]


def identify(peer: str, forwarded: Sequence[str], proxies: Proxies) -> str:
    """The last address that is not a proxy's. Whatever stands before it, its owner wrote."""
    hops = [hop.strip() for header in forwarded for hop in header.split(",")]
    while hops and is_proxy(peer, proxies) and _read_address(hops[-1][:64]):
        peer = hops.pop()
    address = _read_address(peer)
    # One subscriber has a whole /64, and often a /56.
    return address.packed[:7].hex() if isinstance(address, IPv6Address) else str(address)


def is_proxy(peer: str, proxies: Proxies) -> bool:
    address = _read_address(peer)
    return address is not None and any(address in network for network in proxies)


@lru_cache(maxsize=4096)
def _read_address(text: str) -> IPv4Address | IPv6Address | None:
    try:
        address = ip_address(text)
    except ValueError:
        return None
    return (address.ipv4_mapped or address) if isinstance(address, IPv6Address) else address
