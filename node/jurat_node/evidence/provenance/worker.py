"""The child process that parses a stranger's file, which is its standard input.

`worker MEMORY_BYTES CPU_SECONDS TASK` prints JSON. The task is `location`, `erase` or
`report [ANCHORS [SIDECAR]]`, where the sidecar is the number of an open file: C2PA credentials, or
an Aqua record. A failure is one sentence on standard error.
"""

import os
import resource
import sys
import warnings
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import msgspec
from msgspec.structs import replace

from jurat_node.evidence.provenance.anchors import read_anchors
from jurat_node.evidence.provenance.location.survey import erase, survey
from jurat_node.evidence.provenance.report import Location, Presence, Provenance, Report
from jurat_node.evidence.provenance.warc.captures import read_capture
from jurat_node.evidence.provenance.warc.records import HEAD_BYTES, is_warc
from jurat_node.system.errors import NodeError

MAX_SIDECAR_BYTES = 64 * 1024 * 1024

BROKEN_IMAGE = "The image is truncated or damaged: it cannot be read to its end."
HAS_LOCATION = "The file holds GPS coordinates, which anyone who fetches it can read."


def main(
    memory_bytes: str, cpu_seconds: str, task: str, anchors: str = "", sidecar: str = ""
) -> None:
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_CPU, (int(cpu_seconds),) * 2)
    if sys.platform == "linux":  # macOS does not enforce this limit, and may refuse to set it.
        resource.setrlimit(resource.RLIMIT_DATA, (int(memory_bytes),) * 2)
    warnings.simplefilter("ignore")
    file = sys.stdin.buffer
    try:
        if task == "report":
            result: Report | Location = _make_report(file, anchors, sidecar)
        else:
            result = _erase(file) if task == "erase" else survey(file)
    except NodeError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    sys.stdout.buffer.write(msgspec.json.encode(result))


def _erase(file: BinaryIO) -> Location:
    from jurat_node.evidence.provenance.credentials import UnreadableCredentials, read_credentials

    location = erase(file)
    if location.presence != Presence.REMOVED:
        return location
    with suppress(UnreadableCredentials):
        if read_credentials(file, "").provenance == Provenance.TAMPERED:
            raise NodeError(
                "The file's Content Credentials cannot be removed with its GPS coordinates, "
                "and would call the copy tampered."
            )
    return location


def _make_report(file: BinaryIO, anchors: str, sidecar: str) -> Report:
    from jurat_node.evidence.provenance.credentials import UnreadableCredentials, read_credentials
    from jurat_node.evidence.provenance.media import is_broken_image

    location, is_broken = survey(file), is_broken_image(file)
    file.seek(0)
    roots = read_anchors(Path(anchors)) if anchors else ""
    credentials, record = _read_sidecar(int(sidecar)) if sidecar else (None, None)
    try:
        report = read_credentials(file, roots, credentials)
    except UnreadableCredentials as error:
        damaged = "The file or its sidecar" if credentials else "The file"
        cause = BROKEN_IMAGE if is_broken else f"{damaged} is truncated or damaged ({error})."
        raise NodeError(f"{cause} Its provenance cannot be checked.") from None
    found = [BROKEN_IMAGE] * is_broken
    if location.presence != Presence.NONE:
        found.append(HAS_LOCATION if location.presence == Presence.FOUND else location.meaning)
    cautions = (*found, *report.warnings)
    report = replace(report, has_location=location.is_risk, location=location, warnings=cautions)
    return _add_aqua(_add_capture(report, file), file, record)


def _add_capture(report: Report, file: BinaryIO) -> Report:
    if not is_warc(os.pread(file.fileno(), HEAD_BYTES, 0)):
        return report
    capture, cautions = read_capture(file)
    return replace(report, capture=capture, warnings=(*cautions, *report.warnings))


def _add_aqua(report: Report, file: BinaryIO, record: bytes | None) -> Report:
    """With no record beside it, the file may itself be one."""
    from jurat_node.evidence.provenance.aqua import records

    if record:
        return replace(report, aqua=records.check_record(record, file))
    content = os.pread(file.fileno(), records.MAX_RECORD_BYTES + 1, 0)
    if not records.is_record(content):
        return report
    try:
        return replace(report, aqua=records.check_record(content))
    except records.UnreadableRecord as error:
        return replace(report, warnings=(*report.warnings, str(error)))


def _read_sidecar(descriptor: int) -> tuple[bytes | None, bytes | None]:
    """As Content Credentials, or else as an Aqua record."""
    from jurat_node.evidence.provenance.aqua.records import is_record
    from jurat_node.evidence.provenance.credentials import is_sidecar

    content = os.pread(descriptor, MAX_SIDECAR_BYTES + 1, 0)
    if is_record(content):
        return None, content
    if len(content) > MAX_SIDECAR_BYTES or not is_sidecar(content):
        raise NodeError(
            f"A sidecar is a C2PA manifest store of at most {MAX_SIDECAR_BYTES} bytes, "
            "or an Aqua record."
        )
    return content, None


if __name__ == "__main__":
    main(*sys.argv[1:])
