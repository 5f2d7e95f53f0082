"""Cases on a preset as it is, with nothing hurried: for the stories of abuse, and for tests."""

from collections.abc import Callable, Iterable
from itertools import count, repeat

from msgspec.structs import replace

from jurat_devnet.backed import BackedWorld
from jurat_devnet.world import BALANCE, World, make_genesis
from jurat_node.formats.cids import RAW, cid_of_block, format_cid
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.hearings import REFUTE, UPHOLD
from jurat_protocol.claims.model import CHALLENGES, CLAIMS, Challenge, Claim, ClaimStatus
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.errors import Refusal
from jurat_protocol.governance.versions import RULES_VERSION
from jurat_protocol.juries.model import Phase, get_latest_panel
from jurat_protocol.kinds import Payload
from jurat_protocol.params.paths import with_values
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.values import CREDIT, DAY, Amount, Count, Evidence, Id, Period

BOND = 100 * CREDIT
MAX_WAIT = 1_000 * DAY

_files = count()


class Court(World):
    def __init__(
        self,
        members: Iterable[str],
        jurors: Count,
        rules: Count = RULES_VERSION,
        preset: str = "real",
        seed: int = 0,
        reserve: Amount = 0,
        changes: dict[str, object] | None = None,
    ) -> None:
        params = with_values(get_preset(preset, rules), changes or {})
        self.jurors = [f"juror{n}" for n in range(jurors)]
        genesis = make_genesis(members, self.jurors, params, seed, rules)
        super().__init__(replace(genesis, reserve=reserve))
        self.terms = params.claims

    def get_claim(self, claim: Id) -> Claim:
        return CLAIMS.require(self.state, claim)

    def get_challenges(self, claim: Id) -> list[Challenge]:
        return [CHALLENGES.require(self.state, each) for each in self.get_claim(claim).challenges]

    def get_profit(self, *names: str) -> int:
        return sum(self.get_balance(name) - BALANCE for name in names)

    def attempt(self, name: str, payload: Payload) -> bool:
        try:
            self.send(name, payload)
        except Refusal:
            return False
        return True

    def contest(self, creator: str, *challengers: str, bond: Amount = BOND) -> Id:
        claim = self.send(creator, PublishClaim("The bridge opened in 1931.", bond))
        self.send_all((name, FileChallenge(claim, "It did not.")) for name in challengers)
        return claim

    def wait(self, period: Period) -> None:
        self.advance(period)
        self.do_duties()

    def wait_until(self, claim: Id, is_done: Callable[[], object]) -> None:
        """Go from one of the case's deadlines to the next."""
        self.do_duties()
        end = self.state.now + MAX_WAIT
        while not is_done():
            if self.state.now > end:
                raise RuntimeError(f"case {claim.hex()} never got there")
            self.wait(self._find_next_wait(claim))

    def is_sitting(self, claim: Id) -> bool:
        panel = get_latest_panel(self.state, claim)
        return panel is not None and panel.phase is Phase.SEALING

    def seat_jury(self, claim: Id) -> list[str]:
        self.wait_until(claim, lambda: self.is_sitting(claim))
        return self.get_seated(claim)

    def decide(self, claim: Id, choice: str) -> None:
        self.seat_jury(claim)
        self.vote(claim, repeat(choice))

    def divide(self, claim: Id, upholding: Count) -> None:
        seats = len(self.seat_jury(claim))
        self.vote(claim, [UPHOLD] * upholding + [REFUTE] * (seats - upholding))

    def hear(self, claim: Id, choice: str) -> None:
        """Like `decide`, where the case may end without finding a jury."""
        self.wait_until(claim, lambda: self.is_sitting(claim) or self.is_closed(claim))
        if self.is_sitting(claim):
            self.vote(claim, repeat(choice))

    def is_closed(self, claim: Id) -> bool:
        return self.get_claim(claim).status not in (ClaimStatus.OPEN, ClaimStatus.CONTESTED)

    def close(self, claim: Id) -> None:
        self.wait_until(claim, lambda: self.is_closed(claim))

    def settle(self, claim: Id) -> None:
        """Wait until no challenge is being heard, nor is open to appeal."""
        self.wait_until(claim, lambda: self.get_claim(claim).current is None)

    def _find_next_wait(self, claim_id: Id) -> Period:
        state, claim = self.state, self.get_claim(claim_id)
        panel, current = (
            get_latest_panel(state, claim_id),
            CHALLENGES.get(state, claim.current or b""),
        )
        dues = (
            claim.next_call,
            claim.filing_ends,
            panel and panel.due,
            current and current.settles,
        )
        return min(
            (due - state.now for due in dues if isinstance(due, int) and due > state.now),
            default=DAY,
        )


class BackedCourt(Court, BackedWorld):
    """Nobody has any credits until they are deposited."""


def make_evidence() -> Evidence:
    """A file that nobody has cited."""
    return (format_cid(cid_of_block(RAW, b"exhibit %d" % next(_files))),)
