"""Playing the fiction through the nodes' public RPC."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

from jurat_devnet.devnet import Devnet
from jurat_devnet.layout import MEMBERS
from jurat_devnet.seeding import fiction
from jurat_devnet.waiting import wait_for
from jurat_node.rpc.methods.communities import community_list
from jurat_node.rpc.methods.panels import ballot_cast, panel_get
from jurat_node.rpc.methods.status import network_params, node_status
from jurat_node.views.panels import PanelView
from jurat_protocol.claims.checking import PublishCheck
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.exhibits import DescribeExhibits, Description
from jurat_protocol.feeds.communities import FoundCommunity, JoinCommunity
from jurat_protocol.feeds.posting import SubmitPost
from jurat_protocol.juries.model import Phase
from jurat_protocol.kinds import Payload
from jurat_protocol.markets.betting import PlaceBet
from jurat_protocol.trust.graph import Stance
from jurat_protocol.trust.votes import CastVote
from jurat_protocol.values import CREDIT, DAY, Cid, Id

T = TypeVar("T")

# Long enough for bonds to be paid out, and for votes and accounts to count towards trust.
HISTORY = 60 * DAY
JUROR_MEMBERS = 4
THREADS = 8


class Seeder:
    def __init__(self, devnet: Devnet, say: Callable[[str], None]) -> None:
        self._devnet = devnet
        self._say = say

    def fill(self) -> None:
        communities = self._devnet.get_client().call(community_list).items
        if any(each.name == fiction.COMMUNITY for each in communities):
            self._say("This devnet is seeded already.\n")
            return
        self._say("Seeding the fictional town of Quillhaven: a community and a web of trust,")
        community = self._found_community()
        self._vouch()
        self._say("verdicts, a feed and checks,")
        _map(self.play_case, fiction.SETTLED_CASES)
        _map(lambda post: self._play_post(community, post), fiction.POSTS)
        self._play_checks()
        self._devnet.advance(HISTORY)
        self._say("open claims, a market, and juries that wait for you.\n")
        _map(self.play_case, (*fiction.OPEN_CASES, fiction.LIVE_CASE))
        self._play_post(community, fiction.WAITING_POST)
        for bettor, side, credits in fiction.BETS:
            self._devnet.send(bettor, PlaceBet(side, credits * CREDIT, url=fiction.SCAM_URL))
        self._devnet.agree()

    def _found_community(self) -> Id:
        founder, *others = MEMBERS
        jurors = [a.name for a in self._devnet.layout.accounts if a.name.startswith("juror")]
        found = self._devnet.send(founder, FoundCommunity(fiction.COMMUNITY, fiction.CHARTER)).id
        self._send_all((name, JoinCommunity(found)) for name in (*others, *jurors[:JUROR_MEMBERS]))
        return found

    def _vouch(self) -> None:
        vouches = [(voter, each) for voter, names in fiction.VOUCHES.items() for each in names]
        self._send_all(
            (voter, CastVote(self._devnet.get_account(subject).address, stance))
            for stance, pairs in ((Stance.TRUST, vouches), (Stance.DISTRUST, fiction.DISTRUST))
            for voter, subject in pairs
        )

    def play_case(self, case: fiction.Case) -> Id:
        evidence = (self._upload(case.creator, case.clipping),) if case.clipping else ()
        if evidence and self._devnet.get_client().call(node_status).rules_version > 1:
            clipping = Description(evidence[0], "clipping.txt", fiction.CLIPPING_CAPTION)
            self._devnet.send(case.creator, DescribeExhibits((clipping,)))
        published = PublishClaim(case.text, case.bond * CREDIT, evidence, topic=case.topic)
        claim = self._devnet.send(case.creator, published).id
        if case.challenger:
            self._devnet.send(case.challenger, FileChallenge(claim, case.objection))
            self._vote(claim, case.ballots)
        return claim

    def _play_checks(self) -> None:
        """Nobody answers them, so their juries are called when the time for that is over."""
        client = self._devnet.get_client()
        if client.call(node_status).rules_version == 1:
            return
        cases = [(self._publish_check(check), check.ballots) for check in fiction.CHECKS]
        self._devnet.advance(client.call(network_params).claims.answer_period)
        _map(lambda case: self._vote(*case), cases)

    def _publish_check(self, check: fiction.Check) -> Id:
        published = PublishCheck(
            check.text,
            check.stance,
            check.bond * CREDIT,
            check.speaker,
            url=check.url,
            reason=check.reason,
        )
        return self._devnet.send(check.checker, published).id

    def _play_post(self, community: Id, post: fiction.Post) -> None:
        submitted = self._devnet.send(post.author, SubmitPost(community, post.text, post.url))
        self._vote(submitted.id, post.ballots)

    def _vote(self, case: Id, ballots: Sequence[fiction.Ballot]) -> None:
        """With no ballots, the panel is left seated for a person to vote on."""
        panel = self._wait_for_phase(case, Phase.SEALING)

        def cast(seated: tuple[bytes, fiction.Ballot]) -> None:
            juror, (choice, assessment) = seated
            client = self._devnet.get_client(self._devnet.get_account(juror).node)
            client.call(ballot_cast, panel.id, choice, assessment, juror)

        if ballots:
            _map(cast, zip((seat.juror.address for seat in panel.seats), cycle(ballots)))
            self._wait_for_phase(case, Phase.CLOSED)

    def _wait_for_phase(self, case: Id, phase: Phase) -> PanelView:
        def find() -> PanelView | None:
            panel = self._devnet.get_client().call(panel_get, case)
            return panel if panel.phase is phase else None

        self._devnet.agree()
        panel = wait_for(f"a panel to be {phase}", find)
        self._devnet.agree()
        return panel

    def _upload(self, account: str, text: str) -> Cid:
        client = self._devnet.get_client(self._devnet.get_account(account).node)
        with TemporaryDirectory() as scratch:
            (file := Path(scratch) / "clipping.txt").write_text(text, encoding="utf-8")
            return client.add_evidence(file).cid

    def _send_all(self, records: Iterable[tuple[str, Payload]]) -> None:
        _map(lambda record: self._devnet.send(*record), records)


def _map(work: Callable[[T], object], items: Iterable[T]) -> None:
    """Side by side, so that many records share a block."""
    with ThreadPoolExecutor(THREADS) as threads:
        list(threads.map(work, items))
