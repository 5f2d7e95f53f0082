"""The libp2p network: connections, discovery, gossip, requests and Bitswap, all as plain bytes."""

from jurat_node.system.loading import open_package_lazily

# Their front doors would import TLS, WebSockets, mDNS and more that we leave off.
open_package_lazily("libp2p")
for _part in ("bitswap", "kad_dht", "network", "transport", "utils"):
    open_package_lazily(f"libp2p.{_part}")
