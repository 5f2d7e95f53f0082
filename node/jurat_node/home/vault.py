"""A node that found the vault unsound signs nothing for it, until its operator says so."""

from jurat_node.home import Home
from jurat_node.system.errors import NodeError
from jurat_node.system.files import read_text, write_private


def halt_vault(home: Home, cause: str) -> None:
    write_private(home.vault_halt_file, f"{cause}\n".encode())


def read_halt(home: Home) -> str | None:
    if not home.vault_halt_file.exists():
        return None
    cause = read_text(home.vault_halt_file).strip()
    return f"{cause} This node signs nothing for the vault until `jurat vault resume`."


def resume_vault(home: Home) -> None:
    if read_halt(home) is None:
        raise NodeError("This node has not stopped signing for the vault.")
    home.vault_halt_file.unlink()
