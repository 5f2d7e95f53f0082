"""Inspecting a file on disk, whose credentials may lie beside it in a sidecar."""

import glob
from pathlib import Path

from msgspec.structs import replace

from jurat_node.evidence.provenance.inspector import Inspector
from jurat_node.evidence.provenance.report import ONLY_A_SIDECAR, Provenance, Report
from jurat_node.system.errors import NodeError

_SUFFIXES = (".c2pa", ".C2PA")


async def report_on_path(inspector: Inspector, path: Path, sidecar: str | None = None) -> Report:
    if sidecar:
        return await _report_on_pair(inspector, path, Path(sidecar))
    with path.open("rb") as file:
        report = await inspector.report(file)
    if report.meaning == ONLY_A_SIDECAR:
        return await _report_on_pair(inspector, _find_owner(path), path)
    if report.provenance in (Provenance.NONE, Provenance.REMOTE) and (own := _find_sidecar(path)):
        return await _report_on_pair(inspector, path, own)
    return report


async def _report_on_pair(inspector: Inspector, path: Path, sidecar: Path) -> Report:
    with path.open("rb") as file, sidecar.open("rb") as credentials:
        report = await inspector.report(file, credentials)
    return replace(
        report, meaning=f"{path.name} was checked against {sidecar.name}. {report.meaning}"
    )


def _find_sidecar(file: Path) -> Path | None:
    names = (name + suffix for name in (file.name, file.stem) for suffix in _SUFFIXES)
    return next(filter(Path.is_file, (file.parent / name for name in names)), None)


def _find_owner(sidecar: Path) -> Path:
    """The one file beside a sidecar that has its name."""
    namesakes = sidecar.with_suffix(""), *sidecar.parent.glob(f"{glob.escape(sidecar.stem)}.*")
    owners = [
        each
        for each in namesakes
        if each.is_file() and each.suffix.lower() not in (".c2pa", ".xmp")
    ]
    if len(owners) != 1:
        raise NodeError(
            f"{sidecar} holds the Content Credentials of another file, and {len(owners)} files "
            f"beside it have its name. Inspect that file, with `--sidecar {sidecar}`."
        )
    return owners[0]
