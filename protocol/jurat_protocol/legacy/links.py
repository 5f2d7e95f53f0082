"""Version 1 took a bet on any host, however long or in whatever script, and knew no routes."""

from jurat_protocol.clauses import clause
from jurat_protocol.state import State
from jurat_protocol.urls import normalise_url
from jurat_protocol.values import Url


@clause("market.page")
def name_any_page(state: State, url: Url) -> str:
    return normalise_url(url)
