"""The demo: one bonded claim, from publication to payout, played through the nodes' public RPC."""

import filecmp
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import msgspec

from jurat_devnet.demo_vault import VaultActs, VaultResult
from jurat_devnet.devnet import Devnet
from jurat_devnet.layout import MEMBERS, AccountEntry
from jurat_devnet.waiting import DevnetError, wait_for
from jurat_node.cli.output import short, who
from jurat_node.client import RpcError
from jurat_node.formats.text import excerpt
from jurat_node.rpc.methods.beacon import beacon_get
from jurat_node.rpc.methods.claims import claim_get
from jurat_node.rpc.methods.panels import ballot_cast
from jurat_node.rpc.methods.reviewers import review_enlist
from jurat_node.rpc.methods.reviews import review_list, review_rate
from jurat_node.views.claims import ClaimView
from jurat_node.views.panels import PanelView
from jurat_node.views.reviews import ReviewView
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.hearings import REFUTE, UPHOLD
from jurat_protocol.claims.model import Payout, Verdict
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.errors import AlreadyDone
from jurat_protocol.juries.model import Phase, SeatStatus
from jurat_protocol.params.reviews import MIN_RING
from jurat_protocol.reviews.model import Rating
from jurat_protocol.values import CREDIT, RESERVE, Amount, Cid, Count, Hash, Id, show_amount

CLAIM = "The fictional town of Quillhaven opened its harbour bridge in 1931."
EVIDENCE = "An invented clipping: 'Quillhaven's bridge will open in 1931, the council hopes.'\n"
CHALLENGE = "The evidence does not show what the claim says."
ASSESSMENTS = {
    REFUTE: "Scripted for the demo: I read the evidence, and it does not bear the claim out.",
    UPHOLD: "Scripted for the demo: I read the evidence, and I find it enough.",
}
RATINGS = (Rating.YES, Rating.YES, Rating.NEUTRAL)
BOND = 100 * CREDIT


class NodeResult(msgspec.Struct, frozen=True):
    name: str
    height: Count
    state_hash: Hash


class DemoResult(msgspec.Struct, frozen=True):
    claim: Id
    verdict: Verdict
    bond: Amount
    payouts: tuple[Payout, ...]
    evidence: list[Cid]
    nodes: list[NodeResult]
    vault: VaultResult | None = None


class Demo:
    def __init__(self, devnet: Devnet, say: Callable[[str], None]) -> None:
        self._devnet = devnet
        self._say = say
        self._running = devnet.list_running()
        self._votes_cast = 0

    def play(self, text: str, evidence: Path | None) -> DemoResult:
        creator, challenger = self._choose_parties()
        reviewers = self._enlist_reviewers()
        acts = VaultActs(self._devnet, self._say) if self._devnet.layout.vault else None
        if acts:
            acts.deposit([creator, challenger], BOND)
        with TemporaryDirectory() as scratch:
            if evidence is None:
                (evidence := Path(scratch) / "clipping.txt").write_text(EVIDENCE)
            claim, cid = self._publish(creator, text, evidence)
            self._read_back(challenger, cid, evidence, Path(scratch) / "copy")
        self._devnet.send(challenger.name, FileChallenge(claim, CHALLENGE))
        self._say(f"{challenger.name} challenges it, staking {show_amount(BOND)} credits too.")
        self._say("The beacon's contributors commit and reveal, and their seed draws a jury.")
        self._devnet.agree()
        verdict = wait_for("the verdict", lambda: self._move_on(claim))
        self._tell_verdict(self._get_claim(claim))
        self._review(claim, reviewers)
        payouts = self._settle(claim)
        winner = challenger if verdict is Verdict.REFUTED else creator
        won = sum(each.amount for each in payouts if each.to == winner.address)
        vault = acts.withdraw(winner, BOND + won) if acts else None
        return DemoResult(claim, verdict, BOND, payouts, [cid], self._compare_nodes(), vault)

    def _choose_parties(self) -> tuple[AccountEntry, AccountEntry]:
        contributors = self._devnet.get_client().call(beacon_get).contributors
        seated = [self._devnet.get_account(c.account.address) for c in contributors if c.is_seated]
        if 3 * sum(each.node in self._running for each in seated) <= 2 * len(seated):
            raise DevnetError("Too few nodes run: the beacon needs over two thirds of its seats.")
        members = map(self._devnet.get_account, MEMBERS)
        creator, challenger, *_ = (each for each in members if each.node in self._running)
        return creator, challenger

    def _enlist_reviewers(self) -> list[AccountEntry]:
        """The operators, who are neither parties nor jurors."""
        operators = (a for a in self._devnet.layout.accounts if a.name.startswith("operator"))
        reviewers = [each for each in operators if each.node in self._running]
        for reviewer in reviewers:
            try:
                self._devnet.get_client(reviewer.node).call(review_enlist, reviewer.address)
            except RpcError as error:
                if error.code != AlreadyDone.code:
                    raise
        return reviewers

    def _publish(self, creator: AccountEntry, text: str, evidence: Path) -> tuple[Id, Cid]:
        # A devnet is on loopback, so a location in the file goes nowhere.
        file = self._devnet.get_client(creator.node).add_evidence(evidence, publish_location=True)
        claim = self._devnet.send(creator.name, PublishClaim(text, BOND, (file.cid,))).id
        self._say(
            f"{creator.name}, on {creator.node}, stakes {show_amount(BOND)} credits on a claim:"
        )
        self._say(f"  {short(claim)}  {excerpt(text, 300)}")
        self._say(f"  evidence {file.cid}, {file.size_bytes:,} bytes")
        return claim, file.cid

    def _read_back(self, reader: AccountEntry, cid: Cid, original: Path, copy: Path) -> None:
        with copy.open("wb") as file:
            self._devnet.get_client(reader.node).read_evidence(cid, file)
        if not filecmp.cmp(original, copy, shallow=False):
            raise DevnetError(f"The evidence that {reader.node} gave differs from {original}.")
        self._say(f"{reader.name}, on {reader.node}, reads the evidence back whole.")

    def _move_on(self, claim: Id) -> Verdict | None:
        """Do whatever the case is waiting for. Returns the verdict once there is one."""
        found = self._get_claim(claim)
        if found.challenges[-1].verdict is None and found.panels[-1].phase is Phase.SEALING:
            self._vote(found.panels[-1])
        return found.challenges[-1].verdict

    def _vote(self, panel: PanelView) -> None:
        """A juror is away if its node is stopped, or if someone else has enlisted it."""
        held = {a.address: a for a in self._devnet.layout.accounts if a.node in self._running}
        seated = [seat.juror for seat in panel.seats if seat.status is SeatStatus.SEATED]
        self._devnet.agree()
        for juror in (held[each.address] for each in seated if each.address in held):
            choice = UPHOLD if self._votes_cast == 1 else REFUTE
            client = self._devnet.get_client(juror.node)
            client.call(ballot_cast, panel.id, choice, ASSESSMENTS[choice], juror.address)
            self._votes_cast += 1
            self._say(f"  {juror.name}, on {juror.node}, seals a ballot.")
        if panel.due and (away := [who(each) for each in seated if each.address not in held]):
            self._say(f"  Time runs out for {', '.join(away)}, so the bench is called.")
            self._devnet.advance(panel.due.left)
        self._devnet.agree()

    def _tell_verdict(self, claim: ClaimView) -> None:
        self._say("Each juror's node reveals its ballot by itself:")
        for seat in claim.panels[-1].seats:
            self._say(f"  {who(seat.juror)}: {seat.choice or seat.status}")
        self._say(f"The verdict: {claim.challenges[-1].verdict}. Escrow waits for an appeal.")

    def _review(self, claim: Id, reviewers: list[AccountEntry]) -> None:
        if len(reviewers) < MIN_RING or not self._get_reviews(claim):
            return
        reviews = wait_for(
            "reviewers", lambda: [r for r in self._get_reviews(claim) if r.reviewers]
        )
        self._devnet.agree()
        self._say("The beacon assigns each assessment to viewers, who rate it anonymously:")
        for review, rating in zip(reviews, RATINGS, strict=False):
            drawn = [each.address for each in review.reviewers]
            if rater := next((each for each in reviewers if each.address in drawn), None):
                client = self._devnet.get_client(rater.node)
                client.call(review_rate, claim, review.juror.address, rating, rater.address)
                self._say(f"  one of {len(drawn)} rates that of {who(review.juror)}: {rating}")
        self._devnet.agree()

    def _settle(self, claim: Id) -> tuple[Payout, ...]:
        if settles := self._get_claim(claim).challenges[-1].settles:
            self._say("The clock is moved on. Nobody has appealed, so the losing bond is split:")
            self._devnet.advance(settles.left)
        challenge = self._get_claim(claim).challenges[-1]
        for payout in challenge.payouts:
            name = (
                "the reserve" if payout.to == RESERVE else self._devnet.get_account(payout.to).name
            )
            self._say(f"  {show_amount(payout.amount):>9} to {name}")
        return challenge.payouts

    def _compare_nodes(self) -> list[NodeResult]:
        statuses = self._devnet.agree()
        nodes = [NodeResult(name, each.height, each.state_hash) for name, each in statuses.items()]
        self._say("Every node has worked this out by itself:")
        for node in nodes:
            self._say(f"  {node.name}  height {node.height}  state {node.state_hash.hex()}")
        return nodes

    def _get_claim(self, claim: Id) -> ClaimView:
        return self._devnet.get_client().call(claim_get, claim)

    def _get_reviews(self, claim: Id) -> list[ReviewView]:
        return self._devnet.get_client().call(review_list, claim).items
