"""The files that cases cite, and their names and captions. The rules never read a file.

A party describes its files first, and cites them next. So a description is part of the statement
from the moment that anyone can read it: it ambushes nobody, and never changes under a jury.
"""

from typing import Annotated

from msgspec import Meta

from jurat_protocol.errors import BlankText
from jurat_protocol.kinds import Act, Payload, rule
from jurat_protocol.state import State, Table
from jurat_protocol.values import MAX_EVIDENCE_FILES, Cid, Evidence, Id, Row, is_blank

MAX_NAME_CHARACTERS = 100
MAX_CAPTION_CHARACTERS = 300

FileName = Annotated[
    str,
    Meta(
        description=f"a name of up to {MAX_NAME_CHARACTERS} characters, on one line, with no slash",
        max_length=MAX_NAME_CHARACTERS,
        pattern=r"^[^\x00-\x1f/\\]*$(?!\n)",
    ),
]
Caption = Annotated[str, Meta(max_length=MAX_CAPTION_CHARACTERS)]


class Description(Row, frozen=True):
    cid: Cid
    file_name: FileName = ""
    caption: Caption = ""


Descriptions = Annotated[tuple[Description, ...], Meta(max_length=MAX_EVIDENCE_FILES)]


class DescribeExhibits(Payload, frozen=True):
    """Name and caption files that one is about to cite, in a claim, an argument or a post.

    Each description goes with one's next record that cites its file. Those that still wait are
    replaced. What is already cited cannot be described.
    """

    kind = "exhibit.describe"
    exhibits: Descriptions


EXHIBITS: Table[tuple[str, ...]] = Table("exhibits", tuple[str, ...])
"""The files of each open case, which nodes pin."""
WAITING: Table[Descriptions] = Table("waiting_descriptions", tuple[Description, ...])
"""Keyed by the account."""
DESCRIPTIONS: Table[Descriptions] = Table("descriptions", tuple[Description, ...])
"""Keyed by the statement or the post."""


@rule(DescribeExhibits)
def process_descriptions(state: State, act: Act, described: DescribeExhibits) -> None:
    if any(is_blank(each.file_name + each.caption) for each in described.exhibits):
        raise BlankText("A description needs a name or a caption.")
    by_file = {each.cid: each for each in described.exhibits}
    WAITING.put(state, act.author, tuple(by_file.values()) or None)


def attach_descriptions(state: State, act: Act, cited: Evidence) -> None:
    waiting = (WAITING.get(state, act.author) or ()) if cited else ()
    if taken := tuple(each for each in waiting if each.cid in cited):
        DESCRIPTIONS.put(state, act.id, taken)
        WAITING.put(state, act.author, tuple(e for e in waiting if e.cid not in cited) or None)


def hold_exhibits(state: State, case: Id, evidence: Evidence) -> None:
    if evidence:
        held = EXHIBITS.get(state, case) or ()
        EXHIBITS.put(state, case, tuple(dict.fromkeys((*held, *evidence))))


def release_exhibits(state: State, case: Id) -> None:
    EXHIBITS.delete(state, case)
