"""The many links that the large platforms have for one page. All are in the rules' spelling.

The browser extension gets these tables too, so a pattern must mean the same in JavaScript.
"""

import re
from typing import NamedTuple
from urllib.parse import unquote


class Platform(NamedTuple):
    host: str
    """The one that stands for all."""
    hosts: str
    trackers: str = ""
    """The fields that say who shared a link, and how. Elsewhere they may name the page."""
    pages: tuple[tuple[str, str], ...] = ()
    """How a link starts, after its scheme, and the path of the page that it then is."""


_END = "(?:[/?&]|$)"
_FIELDS = r"\?(?:[^&]*&)*?"
_VIDEO = r"([\w-]{11})"

PLATFORMS = (
    Platform(
        "youtube.com",
        r"(?:m\.|music\.)?youtube\.com|youtu\.be|youtube-nocookie\.com",
        "si|feature|pp|app",
        (
            (rf"youtu\.be/{_VIDEO}{_END}", r"/watch?v=\1"),
            (rf"[^/]+/watch{_FIELDS}v={_VIDEO}", r"/watch?v=\1"),
            (rf"[^/]+/(?:shorts|embed|live|v|watch)/(?!videoseries){_VIDEO}{_END}", r"/watch?v=\1"),
        ),
    ),
    Platform(
        "x.com",
        r"(?:m\.|mobile\.)?(?:x|twitter)\.com",
        "s|t|ref_src|ref_url|lang",
        ((rf"[^/]+/(?:i/web|\w+)/status(?:es)?/(\d+){_END}", r"/i/status/\1"),),
    ),
    Platform(
        "facebook.com",
        r"(?:m\.|mobile\.|mbasic\.|touch\.|web\.|[a-z]{2}-[a-z]{2}\.)?facebook\.com|fb\.com",
        r"mibextid|rdid|share_url|sfnsn|ref|refsrc|locale|_rdr|_rdc|__tn__|__cft__.*",
        (
            (rf"[^/]+/(?:watch{_FIELDS}v=|reel/|[^/?]+/videos/)(\d+){_END}", r"/watch?v=\1"),
            (rf"[^/]+/(?:story|permalink)\.php\?id=(\d+)&story_fbid=(\w+){_END}", r"/\1/posts/\2"),
        ),
    ),
    Platform(
        "instagram.com",
        r"(?:m\.)?instagram\.com|instagr\.am",
        "igsh|hl",
        ((rf"[^/]+/(?!share/)(?:[\w.]+/)?(?:p|reels?|tv)/(?!audio/)([\w-]+){_END}", r"/p/\1"),),
    ),
    Platform("threads.com", r"threads\.(?:com|net)", "xmt|slof|hl"),
    Platform(
        "tiktok.com",
        r"(?:m\.)?tiktok\.com",
        "_t|_r|is_from_webapp|sender_device|lang",
        ((r"[^/]+/(?:@[\w.]*/video|v|embed(?:/v2)?)/(\d+)", r"/@/video/\1"),),
    ),
    Platform(
        "reddit.com",
        r"(?:(?:old|new|np|m|i|sh|amp)\.)?reddit\.com|redd\.it",
        "share_id|rdt|ref|ref_source",
        (
            (rf"redd\.it/(\w+){_END}", r"/comments/\1"),
            (r"[^/]+(?:/(?:r|u|user)/[^/?]+)?/comments/(\w+)/[^/?]+/(\w+)", r"/comments/\1/_/\2"),
            (r"[^/]+(?:/(?:r|u|user)/[^/?]+)?/comments/(\w+)", r"/comments/\1"),
        ),
    ),
    Platform(
        "t.me",
        r"t\.me|telegram\.(?:me|dog)",
        "single|embed",
        ((r"[^/]+/s/(\w+(?:/\d+)?)(?:\?|$)", r"/\1"),),
    ),
    Platform(
        "linkedin.com", r"(?:m\.|[a-z]{2}\.)?linkedin\.com", "trk|trackingId|rcm|originalSubdomain"
    ),
    Platform("vk.com", r"(?:m\.)?vk\.(?:com|ru)"),
    Platform("open.spotify.com", r"open\.spotify\.com", "si"),
    Platform(r"\1.wikipedia.org", r"([a-z-]+)(?:\.m)?\.wikipedia\.org", "wprov"),
    Platform("theguardian.com", r"(?:amp\.)?theguardian\.com", "CMP"),
    Platform(
        "bbc.com",
        r"(?:m\.)?bbc\.(?:com|co\.uk)",
        r"at_\w+",
        ((r"[^/]+(/[^?]+)\.amp(?:\?|$)", r"\1"),),
    ),
)

_HOSTS = [(re.compile(platform.hosts), platform) for platform in PLATFORMS]

_GOOGLE = r"google\.(?:com|(?:com?\.)?[a-z]{2})"
AMP_COPY = re.compile(
    rf"https://(?:{_GOOGLE}/amp|(?:[\w-]+\.)?(?:cdn\.ampproject\.org|bing-amp\.com)/[cv])/(?:s/)?(.+)"
)
REDIRECT = re.compile(
    rf"https://(?:{_GOOGLE}/url|youtube\.com/redirect|lm?\.facebook\.com/l\.php"
    rf"|l\.(?:instagram|threads)\.com/){_FIELDS}(?:q|u|url)=((?i:https?)(?::|%3A)[^&]+)"
)
AMP_FIELDS = "amp|amp_js_v|amp_gsa|amp_r|usqp|outputType"
AMP_PARTS = re.compile(r"^amp\.(?=[^/]+\.)|/amp(?=/|$)|\.amp(?=\.html$|$)")


def find_destination(link: str) -> str | None:
    """The link within a platform's redirect, or the page of which an AMP cache has a copy."""
    if redirect := REDIRECT.match(link):
        return unquote(redirect[1])
    if copy := AMP_COPY.match(link):
        # Only here is it certain that `amp` marks a form of the page, and is not its name.
        place, mark, query = _drop_fields(copy[1], AMP_FIELDS).partition("?")
        return f"https://{AMP_PARTS.sub('', place)}{mark}{query}"
    return None


def simplify(link: str) -> str:
    rest = link.removeprefix("https://")
    site, _, path = rest.partition("/")
    for hosts, platform in _HOSTS:
        if host := hosts.fullmatch(site):
            rest = f"{site}/{_drop_fields(path, platform.trackers)}"
            return f"https://{host.expand(platform.host)}{_find_path(platform, rest)}"
    return link


def _find_path(platform: Platform, rest: str) -> str:
    for start, path in platform.pages:
        if page := re.match(start, rest):
            return page.expand(path)
    return rest[rest.index("/") :]


def _drop_fields(link: str, names: str) -> str:
    place, _, query = link.partition("?")
    kept = "&".join(f for f in query.split("&") if not re.fullmatch(names, f.partition("=")[0]))
    return f"{place}?{kept}" if kept else place
