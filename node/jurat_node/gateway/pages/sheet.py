"""What is known of one subject, from which its page, its card and its badge are all made."""

from typing import NamedTuple

from jurat_node.formats.forms import Json
from jurat_node.gateway.pages.standing import Standing


class Sheet(NamedTuple):
    template: str
    words: str
    """The subject's own, or what stands for them."""
    standing: Standing
    summary: str
    interactive: str
    """Its address in the scripted page."""
    facts: dict[str, Json]
    """What the template is given."""
    mentions: tuple[str, ...] = ()
    """The ids of other cases whose standing it shows."""
    is_indexed: bool = True
