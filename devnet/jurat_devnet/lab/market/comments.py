"""Reading labelled comments from CSV files."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from jurat_node.system.errors import NodeError
from jurat_node.system.tables import read_table
from jurat_protocol.values import MAX_TEXT_CHARACTERS

MAX_COMMENTS = 10_000
COLUMNS = ("CONTENT", "CLASS")
SPAM_LABEL = re.compile(r"\+?1([.,]0+)?(e\+?0+)?|true", re.IGNORECASE)
OTHER_LABEL = re.compile(r"\+?0([.,]0+)?(e\+?0+)?|false", re.IGNORECASE)


class Comment(NamedTuple):
    text: str
    is_spam: bool


def read_comments(paths: Sequence[Path]) -> list[Comment]:
    """From CSV files, or folders of them, with the columns CONTENT and CLASS (1 is spam)."""
    files = (file for path in paths for file in _list_files(path))
    comments = [each for file in files for each in read_table(file, COLUMNS, _read_comment)]
    if len({comment.is_spam for comment in comments}) < 2:
        raise NodeError("The lab needs both spam and other comments, and the files lack one.")
    if len(comments) > MAX_COMMENTS:
        raise NodeError(f"{len(comments):,} comments are above the limit of {MAX_COMMENTS:,}.")
    return comments


def _list_files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    if files := sorted(each for each in path.iterdir() if each.suffix.lower() == ".csv"):
        return files
    raise NodeError(f"{path} holds no CSV file.")


def _read_comment(text: str, label: str) -> Comment:
    is_spam = SPAM_LABEL.fullmatch(label) is not None
    if not is_spam and not OTHER_LABEL.fullmatch(label):
        raise ValueError(f"CLASS is {label[:40]!r}, and must be 1 for spam or else 0")
    if not 0 < len(text) <= MAX_TEXT_CHARACTERS:
        raise ValueError(f"CONTENT must have from 1 to {MAX_TEXT_CHARACTERS:,} characters")
    return Comment(text, is_spam)
