"""Where a capture may connect. What it saves is meant to be published, so not to one's own LAN."""

from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network

import trio

from jurat_protocol.errors import Refusal

Host = IPv4Address | IPv6Address

_GLOBAL_UNICAST = ip_network("2000::/3")
_NAT64 = ip_network("64:ff9b::/96")
_PROTOCOL_ASSIGNMENTS = ip_network("192.0.0.0/24")  # Some releases of Python call it global.


class PrivateAddress(Refusal):
    """The page, or one to which it redirects, is not on the public internet."""


def is_public(host: Host) -> bool:
    if isinstance(host, IPv4Address):
        return host.is_global and not host.is_multicast and host not in _PROTOCOL_ASSIGNMENTS
    if host in _NAT64:
        return is_public(IPv4Address(host.packed[-4:]))
    if carried := host.ipv4_mapped or host.sixtofour:
        return is_public(carried)
    return host.is_global and host in _GLOBAL_UNICAST


async def resolve(name: str, allow_private: bool) -> list[Host]:
    """Connect to these, and never to the name: asked again, it could give another answer."""
    answers = await trio.socket.getaddrinfo(name, None, type=trio.socket.SOCK_STREAM)
    hosts = list(dict.fromkeys(ip_address(address[0]) for *_, address in answers))
    for host in hosts:
        if not allow_private and not is_public(host):
            subject = name if name == str(host) else f"{name} leads to {host}, which"
            raise PrivateAddress(
                f"{subject} is a private address. If you mean to capture it, add --allow-private."
            )
    return hosts
