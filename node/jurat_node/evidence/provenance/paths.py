"""Inspecting a file on disk, whose credentials and Aqua record may lie beside it."""

import glob
import os
from pathlib import Path

from msgspec.structs import replace

from jurat_node.evidence.provenance.inspector import Inspector, UnreadableFile
from jurat_node.evidence.provenance.report import ONLY_A_SIDECAR, Provenance, Report
from jurat_node.system.errors import NodeError

_SUFFIXES = (".c2pa", ".C2PA")
_AQUA_SUFFIX = ".aqua.json"


async def report_on_path(inspector: Inspector, path: Path, sidecar: str | None = None) -> Report:
    if sidecar:
        return await _report_on_pair(inspector, path, Path(sidecar))
    if path.name.lower().endswith(_AQUA_SUFFIX):
        owner = path.parent / path.name[: -len(_AQUA_SUFFIX)]
        if owner.is_file():
            return await _report_on_pair(inspector, owner, path)
    report = await _report_on_credentials(inspector, path)
    if (record := _find_record(path)) is None:
        return report
    try:
        return replace(report, aqua=(await _report_on_pair(inspector, path, record)).aqua)
    except UnreadableFile as refusal:
        caution = f"{record.name} could not be checked. {refusal}"
        return replace(report, warnings=(*report.warnings, caution))


async def _report_on_credentials(inspector: Inspector, path: Path) -> Report:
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
    lead = f"{path.name} was checked against {sidecar.name}."
    if aqua := report.aqua:
        return replace(report, aqua=replace(aqua, meaning=f"{lead} {aqua.meaning}"))
    return replace(report, meaning=f"{lead} {report.meaning}")


def _find_record(file: Path) -> Path | None:
    names = (file.name + suffix for suffix in (_AQUA_SUFFIX, _AQUA_SUFFIX.upper()))
    return next(filter(os.path.isfile, (file.parent / name for name in names)), None)


def _find_sidecar(file: Path) -> Path | None:
    names = (name + suffix for name in (file.name, file.stem) for suffix in _SUFFIXES)
    return next(filter(Path.is_file, (file.parent / name for name in names)), None)


def _find_owner(sidecar: Path) -> Path:
    """The one file beside a sidecar that has its name."""
    namesakes = sidecar.with_suffix(""), *sidecar.parent.glob(f"{glob.escape(sidecar.stem)}.*")
    owners = [
        each
        for each in namesakes
        if each.is_file()
        and each.suffix.lower() not in (".c2pa", ".xmp")
        and not each.name.lower().endswith(_AQUA_SUFFIX)
    ]
    if len(owners) != 1:
        raise NodeError(
            f"{sidecar} holds the Content Credentials of another file, and {len(owners)} files "
            f"beside it have its name. Inspect that file, with `--sidecar {sidecar}`."
        )
    return owners[0]
