"""From the link to a Bluesky post to its `at://` URI, under which alone its labels are found.

Most links name the author by a handle, which they can give up. So it is resolved as soon as a
check is seen, and the answer is kept.
"""

import logging
import re
from pathlib import Path

import httpx
import msgspec
import trio

from jurat_node.formats.links import DID
from jurat_node.system.errors import NodeError
from jurat_node.system.files import read_json, write_json
from jurat_protocol.values import Id

TIMEOUT_S = 10
MAX_ANSWER_BYTES = 256 * 1024
PAUSE_S = 0.25
FIRST_RETRY_S = 5
LAST_RETRY_S = 6 * 3_600

_LINK = re.compile(
    rf"https://bsky\.app/profile/(?:({DID})|@?([A-Za-z0-9.-]{{3,253}}))"
    r"/post/([A-Za-z0-9._:~-]{1,512})/?(?:[?#].*)?"
)
"""Not the pages under it, like `/quotes`, which show what others wrote."""
_URI = re.compile(r"at://([^/]+)/app\.bsky\.feed\.post/(.+)")

logger = logging.getLogger(__name__)


class _Profile(msgspec.Struct):
    did: str
    handle: str


class Posts:
    def __init__(self, file: Path, resolver: str) -> None:
        self._file, self._resolver = file, resolver.rstrip("/")
        try:
            self._authors = msgspec.convert(
                read_json(file) if file.exists() else {}, dict[str, str]
            )
        except msgspec.ValidationError as error:
            raise NodeError(f"{file} is not a table of posts and their DIDs: {error}.") from None
        self._waiting: dict[str, set[Id]] = {}
        self._retries: dict[str, tuple[float, float]] = {}
        self._resolved: set[Id] = set()

    def identify(self, page: str, check: Id) -> str | None:
        """None if it is no post, or until `take_resolved` has given the check."""
        if not (link := _LINK.fullmatch(page.replace("%3A", ":"))):
            return None
        did, handle, key = link.groups()
        post = f"{handle}".lower() + f"/{key}"
        if author := did or self._authors.get(post):
            return f"at://{author}/app.bsky.feed.post/{key}"
        self._waiting.setdefault(post, set()).add(check)
        return None

    def take_resolved(self) -> set[Id]:
        resolved, self._resolved = self._resolved, set()
        return resolved

    async def keep_resolving(self) -> None:
        logging.getLogger("httpx").setLevel(logging.WARNING)
        async with httpx.AsyncClient(trust_env=False, timeout=None) as http:
            while True:
                for post in list(self._waiting):
                    if self._retries.get(post, (0, 0))[0] <= trio.current_time():
                        await self._resolve(http, post)
                await trio.sleep(PAUSE_S)

    async def _resolve(self, http: httpx.AsyncClient, post: str) -> None:
        handle = post.partition("/")[0]
        try:
            with trio.fail_after(TIMEOUT_S):
                self._authors[post] = await self._ask(http, handle)
        except Exception as error:  # For an odd host, httpx lets other libraries' errors through.
            wait_s = min(2 * self._retries.get(post, (0, 0))[1] or FIRST_RETRY_S, LAST_RETRY_S)
            self._retries[post] = trio.current_time() + wait_s, wait_s
            logger.warning("cannot resolve %s (%r); trying again in %d s", handle, error, wait_s)
            return
        write_json(self._file, self._authors)
        self._retries.pop(post, None)
        self._resolved |= self._waiting.pop(post)

    async def _ask(self, http: httpx.AsyncClient, handle: str) -> str:
        """Not by `resolveHandle`: whoever has a domain can point it at a stranger's DID."""
        url, body = f"{self._resolver}/xrpc/app.bsky.actor.getProfile", b""
        plain = {"accept-encoding": "identity"}
        async with http.stream("GET", url, params={"actor": handle}, headers=plain) as response:
            if not response.is_success:
                raise ValueError(f"the resolver answered {response.status_code}")
            async for chunk in response.aiter_raw():
                if len(body := body + chunk) > MAX_ANSWER_BYTES:
                    raise ValueError("the resolver's answer is too long")
        profile = msgspec.json.decode(body, type=_Profile)
        if profile.handle.lower() != handle or not re.fullmatch(DID, profile.did):
            raise ValueError("the resolver names no account that owns the handle")
        return profile.did


def link_post(uri: str) -> str | None:
    """The web address of an `at://` post."""
    post = _URI.fullmatch(uri)
    return f"https://bsky.app/profile/{post[1]}/post/{post[2]}" if post else None
