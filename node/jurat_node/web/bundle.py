"""Fetching the page's libraries from npm, by their hashes, and making one script of them.

The wheel's build runs this file before anything is installed, so it imports nothing of ours.
"""

import hashlib
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

WEB = Path(__file__).parent
BUNDLE = WEB / "static" / "vendor" / "libraries.js"
SOURCES = ("package.json", "package-lock.json", "libraries.js")
TIMEOUT_S = 300
NO_BUNDLE = (
    "Members cannot sign in a browser until the page has its libraries. Install npm, run "
    f"`{sys.executable} -m jurat_node.web.bundle`, and start the node again."
)


class BundleError(Exception):
    """npm is missing, or could not fetch what the lock file names."""


def is_bundled() -> bool:
    return BUNDLE.exists() and BUNDLE.read_bytes().startswith(_stamp().encode())


def make_bundle() -> None:
    if is_bundled():
        return
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        for source in SOURCES:
            shutil.copy(WEB / source, work)
        _run_npm(work, "ci", "--include=dev", "--ignore-scripts", "--prefer-offline", "--no-audit")
        _run_npm(work, "run", "bundle")
        script = (work / "bundle.js").read_text(encoding="utf-8")
        text = f"{_stamp()}{script}/*\n{_gather_licences(work / 'node_modules')}*/\n"
    BUNDLE.parent.mkdir(exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=BUNDLE.parent, delete=False) as draft:
        draft.write(text.encode())
    Path(draft.name).chmod(0o644)
    Path(draft.name).replace(BUNDLE)


def _stamp() -> str:
    sources = b"".join((WEB / source).read_bytes() for source in SOURCES)
    return f"// Made from sources with the SHA-256 hash {hashlib.sha256(sources).hexdigest()}.\n"


def _run_npm(directory: Path, *arguments: str) -> None:
    if (npm := shutil.which("npm")) is None:
        raise BundleError("npm is not installed.")
    try:
        done = subprocess.run(
            [npm, *arguments], cwd=directory, capture_output=True, text=True, timeout=TIMEOUT_S
        )
    except subprocess.TimeoutExpired:
        raise BundleError(f"`npm {arguments[0]}` did not finish in {TIMEOUT_S} s.") from None
    if done.returncode:
        raise BundleError(f"`npm {arguments[0]}` failed:\n{done.stderr.strip()}")


def _gather_licences(modules: Path) -> str:
    files = sorted((*modules.glob("*/LICENSE"), *modules.glob("@*/*/LICENSE")))
    return "\n".join(
        f"{file.parent.relative_to(modules)}\n\n{file.read_text(encoding='utf-8')}"
        for file in files
    )


if __name__ == "__main__":
    try:
        make_bundle()
    except BundleError as error:
        sys.exit(f"The page's libraries are not fetched: {error}")
