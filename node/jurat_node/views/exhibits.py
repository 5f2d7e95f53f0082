"""The files that a statement or a post cites, as its author described them."""

from msgspec.structs import astuple

from jurat_node.views.shared import FileView, show_file
from jurat_node.views.source import Source
from jurat_protocol.exhibits import DESCRIPTIONS
from jurat_protocol.state import State
from jurat_protocol.values import Evidence, Id


class ExhibitView(FileView, frozen=True):
    """A cited file. The name and the caption are its citer's words, and empty if it is denied."""

    file_name: str = ""
    caption: str = ""


def show_exhibits(source: Source, state: State, citing: Id, cited: Evidence) -> list[ExhibitView]:
    described = (DESCRIPTIONS.get(state, citing) or ()) if cited else ()
    words = {each.cid: (each.file_name, each.caption) for each in described}
    return [
        ExhibitView(*astuple(file), *(() if file.status == "denied" else words.get(file.cid, ())))
        for file in (show_file(source, cid) for cid in cited)
    ]
