"""The extension as a directory that a browser loads: `static/`, and what it shares with a node."""

import json
import shutil
from importlib.metadata import version
from pathlib import Path

from jurat_node.formats.forms import Json
from jurat_node.system.errors import NodeError
from jurat_node.views.marks import PARTS
from jurat_node.views.standing import MEANINGS
from jurat_protocol.urls import TRACKER
from jurat_storage import pages, platforms
from jurat_storage.index import TERM_BYTES

STATIC = Path(__file__).with_name("static")
_OF_THE_PAGE = Path(__file__).parent.parent / "web" / "static" / "css" / "theme.css"
_TABLES = "tables.js"
_HEAD = "// Written by `jurat extension`, from the node's own tables.\n"


def write_extension(directory: Path, gateway: str | None) -> None:
    """It replaces an earlier copy, and nothing else."""
    if directory.exists() and not _is_ours_or_empty(directory):
        raise NodeError(f"{directory} holds something else. Name a new or empty directory.")
    directory.mkdir(parents=True, exist_ok=True)
    tables = "".join(
        f"export const {name} = {json.dumps(value, indent=2)};\n"
        for name, value in _list_tables(gateway).items()
    )
    (directory / _TABLES).write_text(_HEAD + tables, encoding="utf-8")
    for file in (*STATIC.iterdir(), _OF_THE_PAGE):
        shutil.copyfile(file, directory / file.name)
    manifest = json.loads((STATIC / "manifest.json").read_bytes()) | {"version": version("jurat")}
    (directory / "manifest.json").write_text(json.dumps(manifest, indent=2), encoding="utf-8")


def _is_ours_or_empty(directory: Path) -> bool:
    if (tables := directory / _TABLES).is_file():
        return tables.read_bytes().startswith(_HEAD.strip().encode())
    return directory.is_dir() and not any(directory.iterdir())


def _list_tables(gateway: str | None) -> dict[str, Json]:
    return {
        "FIRST_GATEWAY": gateway,
        "PARTS": PARTS,
        "TERM_BYTES": TERM_BYTES,
        "MEANINGS": MEANINGS,
        "EDITION": pages.EDITION.number,
        "MAX_WRAPPERS": pages.MAX_WRAPPERS,
        "TRACKER": TRACKER.pattern,
        "PLATFORMS": [platform._asdict() for platform in platforms.PLATFORMS],
        "REDIRECT": platforms.REDIRECT.pattern,
        "AMP_COPY": platforms.AMP_COPY.pattern,
        "AMP_FIELDS": platforms.AMP_FIELDS,
        "AMP_PARTS": platforms.AMP_PARTS.pattern,
    }
