"""What is said in Quillhaven. The town, its people and its papers are invented."""

from typing import NamedTuple

from jurat_protocol.claims.hearings import REFUTE, UPHOLD
from jurat_protocol.claims.quotations import Stance
from jurat_protocol.feeds.members import APPROVE, REJECT
from jurat_protocol.markets.positions import Side

COMMUNITY = "quillhaven"
CHARTER = (
    "News of the fictional town of Quillhaven. A post should be local, say where it comes from, "
    "and sell nothing."
)
SCAM_URL = "https://quillhaven-prizes.example/claim-your-boat"

Ballot = tuple[str, str]
"""A choice and an assessment."""


class Case(NamedTuple):
    creator: str
    text: str
    bond: int
    topic: str
    clipping: str = ""
    challenger: str = ""
    objection: str = ""
    ballots: tuple[Ballot, ...] = ()


class Check(NamedTuple):
    checker: str
    text: str
    stance: Stance
    bond: int
    speaker: str
    url: str
    reason: str
    ballots: tuple[Ballot, ...]


class Post(NamedTuple):
    author: str
    text: str
    url: str = ""
    ballots: tuple[Ballot, ...] = ()


CLIPPING_CAPTION = "Copied from the town archive."
SETTLED_CASES = (
    Case(
        "alice",
        "The fictional town of Quillhaven opened its harbour bridge in 1931.",
        100,
        "history",
        "The Quillhaven Lantern, 4 March 1930: “The bridge will open in 1931, the council hopes.”",
        "bob",
        "The clipping reports a hope, a year ahead. The ferry was still running in 1933.",
        (
            (REFUTE, "The only source was written before the event, so it cannot show the date."),
            (REFUTE, "A council's hope is no opening. Nothing here is later than March 1930."),
            (UPHOLD, "The ferry may have run beside the bridge. I find the clipping just enough."),
            (REFUTE, "I looked for a report of the opening in the evidence, and there is none."),
            (REFUTE, "The claim gives a year as fact, and its source gives it as a plan."),
        ),
    ),
    Case(
        "carol",
        "The invented Quillhaven ferry carried more passengers this year than in any year before.",
        250,
        "transport",
        "Harbour office, yearly count: 412,080 passengers, against the old record of 398,115.",
        "dave",
        "The count includes dogs, which have needed a ticket since spring.",
        (
            (UPHOLD, "The record is beaten by 13,965, and nothing shows that many dogs."),
            (UPHOLD, "The office's table says passengers. The challenger brings no other count."),
            (UPHOLD, "Both figures come from one office, so they can be compared."),
            (REFUTE, "If the way of counting changed, the two years cannot be compared."),
            (UPHOLD, "The objection is possible, but it comes with no evidence."),
        ),
    ),
)
CHECKS = (
    Check(
        "carol",
        "Tap water in fictional Quillhaven has failed every test this year.",
        Stance.FALSE,
        80,
        "The Quillhaven Foghorn",
        "https://foghorn.example/tap-water",
        "The town's laboratory lists 48 tests this year, and the water passed 47.",
        (
            (REFUTE, "The page has these words, and the laboratory's list shows one failure."),
            (REFUTE, "One failed test in 48 is not every test."),
            (REFUTE, "The page names no source, and nobody came to defend it."),
        ),
    ),
    Check(
        "dave",
        "The invented Quillhaven library lent more books last year than the year before.",
        Stance.FALSE,
        40,
        "The town librarian",
        "https://library.example/annual-report",
        "The reading room is empty whenever I pass it.",
        (
            (UPHOLD, "The report counts 61,204 loans against 58,930. A room is no count."),
            (UPHOLD, "Books are lent to be read at home, so an empty room shows nothing."),
            (UPHOLD, "The quotation is exact, and the checker brings no other figure."),
        ),
    ),
)
LIVE_CASE = Case(
    "dave",
    "The mayor of fictional Quillhaven sold the lighthouse without a vote of the council.",
    400,
    "politics",
    "Land register, entry 77: the lighthouse passed to Gull & Daughters on 2 May.",
    "carol",
    "The council voted on 28 April, in closed session. The register says nothing of votes.",
)
OPEN_CASES = (
    Case(
        "bob",
        "Water at the imaginary Pebble Beach has met the bathing standard every week since June.",
        60,
        "health",
        "Quillhaven laboratory: 24 weekly samples, all below the limit.",
    ),
    Case("alice", "Gulls in make-believe Quillhaven have learned the bakery's hours.", 0, "nature"),
)

_APPROVED = ((APPROVE, "Local, and it names its source."),)
POSTS = (
    Post(
        "alice",
        "The night ferry returns on Fridays from next month, says the harbour office.",
        "https://lantern.example/night-ferry",
        _APPROVED,
    ),
    Post(
        "bob",
        "The library has put a century of the Quillhaven Lantern online, free to read.",
        "https://library.example/lantern",
        _APPROVED,
    ),
    Post("dave", "You have WON a boat! Only pay the postage.", SCAM_URL, ((REJECT, "It sells."),)),
)
WAITING_POST = Post("carol", "Saturday's market moves to Rope Lane, a notice on the quay says.")

BETS = (
    ("dave", Side.UP, 12),
    ("alice", Side.DOWN, 6),
    ("bob", Side.DOWN, 8),
    ("dave", Side.UP, 1),
    ("carol", Side.DOWN, 3),
    ("alice", Side.DOWN, 2),
)
VOUCHES = {
    "alice": ("bob", "carol", "operator1"),
    "bob": ("alice", "carol", "dave"),
    "carol": ("alice", "bob"),
    "dave": ("alice",),
    "operator1": ("alice", "carol"),
}
DISTRUST = (("carol", "dave"), ("alice", "dave"))
