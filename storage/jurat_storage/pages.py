"""Which page a link leads to.

The rules have one spelling for each URL, which can never change. This goes further, with what does
change: how browsers read a host, and how the large platforms name their pages. The browser
extension takes the same steps in its `pages.js`, and a test holds the two to the same results.
"""

import re
from contextlib import suppress

import ada_url

from jurat_protocol.urls import normalise_url, read_route
from jurat_storage.index import Edition
from jurat_storage.platforms import find_destination, simplify

EDITION = Edition(1, libraries=("ada-url",))
"""Its number rises with every change here or in `platforms`."""

MAX_WRAPPERS = 4

_PUNYCODE = re.compile(r"(?<![^.])xn--([a-z0-9_~-]{1,255})(?![^.:])")


def identify_page(url: str) -> str:
    """The link that stands for all that lead to the same page. It is empty if `url` is no URL."""
    url = read_as_browser(url)
    page = _normalise(url)
    for _ in range(MAX_WRAPPERS):
        if not (destination := find_destination(page)):
            break
        # A redirect hands its fragment on, unless it names another.
        inherited = "" if "#" in destination else f"#{_get_fragment(url)}"
        url = read_as_browser(destination + inherited)
        page = _normalise(url)
    return page and simplify(page) + read_route(url)


def list_covering_pages(url: str) -> list[str]:
    """The page, and the application of which it is a route.

    A site that has no routes ignores them, so adding one must not shed what is known of it.
    """
    page = identify_page(url)
    return list(dict.fromkeys([page, page.partition("#")[0]]))


def read_as_browser(url: str) -> str:
    """In ASCII, with the host in Punycode. What a browser would refuse is left as it is."""
    try:
        return ada_url.normalize_url(url)
    except ValueError:
        return url


def _normalise(url: str) -> str:
    """The rules put a host in Punycode without mapping it first, and markets and old deny lists
    hold such hosts. Decoding gives the browser's mapping its turn."""
    normal = normalise_url(url)
    site, slash, rest = normal.removeprefix("https://").partition("/")
    if "xn--" in site or "%" in site:
        with suppress(ValueError):
            site = _PUNYCODE.sub(lambda label: label[1].encode().decode("punycode"), site)
            return normalise_url(ada_url.normalize_url(f"https://{site}") + slash + rest)
    return normal


def _get_fragment(url: str) -> str:
    return url.partition("#")[2]
