"""What the exports share: names for things, and JSON that is safe inside a web page."""

import json
from urllib.parse import quote

from jurat_node.formats.forms import Json
from jurat_node.views.shared import Who
from jurat_protocol.values import Address, Cid, Hash, show_address

_HTML_ESCAPES = {ord(character): f"\\u{ord(character):04x}" for character in "<>&\x7f"}


class Iris:
    """The same on every node of a network."""

    def __init__(self, network: Hash) -> None:
        self.network = f"urn:jurat:{network.hex()}"

    def of(self, kind: str, key: bytes) -> str:
        return f"{self.network}:{kind}:{key.hex()}"

    def of_account(self, address: Address) -> str:
        return f"{self.network}:account:{show_address(address)}"


def link_file(cid: Cid) -> str:
    return f"ipfs://{cid}"


def link_page(url: str) -> str:
    """The rules admit only http and https, but also quotes and brackets, which an IRI does not."""
    return quote(url.strip(), safe="%:/?#[]@!$&()*+,;=")


def show_name(account: Who) -> str:
    """An address alone: a name may be one that only this node's wallet knows."""
    return show_address(account.address)


def dump_json(document: Json) -> str:
    """JSON-LD gets pasted into a script element, which `</script>` in a claim would end."""
    return json.dumps(document, indent=2).translate(_HTML_ESCAPES) + "\n"
