"""What a busy network's people send: each does what is owed first, and then something new."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from random import Random

from jurat_devnet.world import CONTRIBUTORS, address_of, key_of, name_of
from jurat_protocol.beacon.contributors import get_contributor_duties
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.events import Emitted
from jurat_protocol.feeds.members import APPROVE, REJECT
from jurat_protocol.feeds.posting import SubmitPost
from jurat_protocol.juries.ballots import RevealBallot, SealBallot
from jurat_protocol.juries.model import PANELS, Panel, Phase
from jurat_protocol.juries.panels import PanelMoved
from jurat_protocol.juries.sealing import derive_salt, seal
from jurat_protocol.kinds import Payload
from jurat_protocol.markets.betting import PlaceBet
from jurat_protocol.markets.positions import Side
from jurat_protocol.posts import PostMoved, PostStatus
from jurat_protocol.state import State
from jurat_protocol.trust.graph import Stance
from jurat_protocol.trust.votes import CastVote
from jurat_protocol.values import CREDIT, Address, Id

Act = tuple[str, Payload]
"""A record before it is signed: who sends what."""

MIX = {"post": 1, "vouch": 4, "bet": 4, "claim": 1}
"""A post then draws up to two panels of five, so it brings up to twenty ballot records."""
APPROVAL = 0.8
VOCABULARY = 5_000
POST_WORDS = 20
CLAIM_WORDS = 12
RECENT_POSTS = 100


class Public:
    def __init__(
        self, people: Sequence[str], accounts: Sequence[Address], community: Id, seed: int
    ) -> None:
        self._people, self._accounts, self._community = people, accounts, community
        self._random = Random(seed)
        self._recent_posts: deque[Id] = deque(maxlen=RECENT_POSTS)
        self._moved_panels: list[Id] = []
        self._ballots: deque[Act] = deque()
        self._vouches: set[tuple[str, Address]] = set()

    def observe(self, events: Iterable[Emitted]) -> None:
        for emitted in events:
            match emitted.event:
                case PanelMoved(panel=panel, phase=Phase.SEALING | Phase.REVEALING):
                    self._moved_panels.append(panel)
                case PostMoved(post=post, status=PostStatus.FIRST_REVIEW):
                    self._recent_posts.append(post)

    def act(self, state: State) -> Iterator[Act]:
        """Endless. Ballots that are not taken come first the next time."""
        for panel in self._moved_panels:
            self._ballots += self._vote(state, PANELS.require(state, panel))
        self._moved_panels.clear()
        for name in CONTRIBUTORS:
            for duty in get_contributor_duties(state, address_of(name)):
                if duty.answer and (answer := duty.answer(key_of(name))):
                    yield name, answer
        while self._ballots:
            yield self._ballots.popleft()
        while True:
            name = self._random.choice(self._people)
            if payload := self._think_of(name):
                yield name, payload

    def _vote(self, state: State, panel: Panel) -> Iterator[Act]:
        for seat in panel.seats:
            name = name_of(seat.juror)
            salt = derive_salt(state.network, panel, key_of(name))
            if panel.phase is Phase.REVEALING:
                yield name, RevealBallot(panel.id, seat.juror, salt)
            else:
                choice = APPROVE if self._random.random() < APPROVAL else REJECT
                envelope = seal(state.network, panel, seat.juror, choice, "", salt)
                yield name, SealBallot(panel.id, envelope)

    def _think_of(self, name: str) -> Payload | None:
        random = self._random
        match random.choices(list(MIX), list(MIX.values())):
            case ["post"]:
                return SubmitPost(self._community, write_text(random, POST_WORDS))
            case ["claim"]:
                return PublishClaim(write_text(random, CLAIM_WORDS), bond=CREDIT)
            case ["bet"] if self._recent_posts:
                side, post = random.choice(list(Side)), random.choice(self._recent_posts)
                return PlaceBet(side, CREDIT, post)
            case ["vouch"]:
                return self._vouch(name, random.choice(self._accounts))
        return None

    def _vouch(self, name: str, subject: Address) -> CastVote | None:
        if subject == address_of(name) or (name, subject) in self._vouches:
            return None
        self._vouches.add((name, subject))
        return CastVote(subject, Stance.TRUST)


def write_text(random: Random, words: int) -> str:
    return " ".join(f"w{random.randrange(VOCABULARY):04}" for _ in range(words))
