"""Batches of events, and how far the log reaches."""

from jurat_node.views.pages import Cursor, View
from jurat_node.views.shared import EventView
from jurat_protocol.values import Count


class EventBatch(View, frozen=True):
    """To go on with no gap and no repeat, pass `cursor` as `after`, to this node or any other."""

    items: list[EventView]
    cursor: Cursor


class Extent(View, frozen=True):
    """What concerns earlier blocks than `first_height` is refused as `pruned`."""

    first_height: Count
    height: Count
