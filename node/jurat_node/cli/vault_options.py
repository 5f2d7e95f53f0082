"""What the commands of `jurat vault` share. The chain's client loads only when one needs it."""

from typing import TYPE_CHECKING, Annotated

import typer

from jurat_node.cli.session import Session
from jurat_node.system.errors import NodeError
from jurat_node.wallet.keystore import Keystore
from jurat_protocol.genesis import Genesis
from jurat_protocol.signatures import Key
from jurat_protocol.values import show_address

if TYPE_CHECKING:
    from jurat_node.vault.endpoint import Endpoint
    from jurat_node.vault.vault import Vault

EndpointOption = Annotated[
    str | None,
    typer.Option(
        "--endpoint",
        envvar="JURAT_VAULT_ENDPOINT",
        metavar="URL",
        help="The chain's JSON-RPC; by default the setting vault.endpoint.",
    ),
]


def connect(cli: Session, url: str | None) -> "Endpoint":
    from jurat_node.vault.endpoint import Endpoint

    if not url and cli.home.genesis_file.exists():
        url = cli.home.read_config().vault.endpoint
    if not url:
        raise NodeError("Name the chain's endpoint: give --endpoint, or set vault.endpoint.")
    return Endpoint(url)


def open_vault(cli: Session, url: str | None, genesis: Genesis | None = None) -> "Vault":
    from jurat_node.vault.vault import Vault, find_backing

    genesis = genesis or cli.home.read_genesis()
    find_backing(genesis)
    vault = Vault(connect(cli, url), genesis)
    vault.check_chain()
    return vault


def read_key(cli: Session, account: str | None) -> Key:
    """A key of the wallet, by its name or address. The node need not run."""
    keystore = Keystore(cli.home)
    names = keystore.list_names()
    if account is None and len(names) == 1:
        return keystore.read_key(names[0])
    for name in names:
        address = show_address(keystore.read_address(name)).lower()
        if account == name or (account or "").lower() == address:
            return keystore.read_key(name)
    lack = f"The wallet has no key for {account}." if account else "Name the key with --as."
    raise NodeError(f"{lack} It holds: {', '.join(names) or 'none'}. See `jurat wallet import`.")
