"""Reading the files that people save, and writing the ones that must stay private and whole."""

import codecs
import os
from pathlib import Path

import msgspec

from jurat_node.system.errors import NodeError

MB = 10**6
MAX_TEXT_FILE_BYTES = 256 * 1024 * 1024

# UTF-32's marks come first, since UTF-16's is a prefix of one.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, max_bytes: int = MAX_TEXT_FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(max_bytes + 1)
    except OSError as error:
        raise NodeError(f"Cannot read {path}: {error.strerror}.") from None
    if len(content) > max_bytes:
        raise NodeError(f"{path} is larger than the limit of {max_bytes} bytes.")
    return content


def read_text(path: Path, max_bytes: int = MAX_TEXT_FILE_BYTES, encoding: str | None = None) -> str:
    """The text of a file in the given or any Unicode encoding, with any system's line ends."""
    content = read_bytes(path, max_bytes)
    encoding = encoding or _detect_encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding, errors="replace").count("\n") + 1
        raise NodeError(
            f"{path}, line {line}: the text is not valid {encoding.upper()}. Save it as UTF-8."
        ) from None
    except (LookupError, ValueError):
        raise NodeError(f"{encoding!r} is not an encoding, like windows-1250.") from None
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def guess_code_page(path: Path) -> str | None:
    """Excel's in Western Europe, if the file is not Unicode. Whoever takes it must say so.

    A file with some UTF-8 in it is damaged or mixed, and any one code page would garble it.
    """
    content = read_bytes(path)
    if content.isascii() or _detect_encoding(content) != "utf-8":
        return None
    return "Windows-1252" if content.decode(errors="ignore").isascii() else None


def read_json(path: Path) -> object:
    try:
        return msgspec.json.decode(read_text(path))
    except (msgspec.DecodeError, RecursionError) as error:
        raise NodeError(f"{path} is not JSON: {error}.") from None


def write_private(path: Path, content: bytes) -> None:
    """Replace a file, readable by its owner alone. A crash leaves the old content or the new."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    unfinished = path.with_name(path.name + ".unfinished")
    with os.fdopen(os.open(unfinished, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    unfinished.replace(path)
    _sync_directory(path.parent)


def move_durably(source: Path, target: Path) -> None:
    source.rename(target)
    _sync_directory(target.parent)


def write_json(path: Path, document: object) -> None:
    write_private(path, msgspec.json.format(msgspec.json.encode(document)) + b"\n")


def _detect_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each Latin character.
    start = content[:512]
    even_zeros, odd_zeros = start[0::2].count(0), start[1::2].count(0)
    if even_zeros + odd_zeros > len(start) // 4:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    return "utf-8"


def _sync_directory(directory: Path) -> None:
    descriptor = os.open(directory, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
