"""Playing a contest on a devnet."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from jurat_devnet.waiting import wait_for
from jurat_node.rpc.methods.deny import deny_add, deny_remove
from jurat_node.rpc.methods.panels import ballot_cast, panel_get
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.feeds.communities import FoundCommunity, JoinCommunity
from jurat_protocol.feeds.posting import SubmitPost
from jurat_protocol.juries.model import Phase
from jurat_protocol.values import CREDIT


def contest(devnet, text, objection="It is wrong.", **about):
    """Returns the claim and its panel, once that is seated."""
    claim = devnet.send("alice", PublishClaim(text, 100 * CREDIT, **about)).id
    devnet.send("bob", FileChallenge(claim, objection))
    devnet.agree()
    return claim, wait_for_phase(devnet, claim, Phase.SEALING)


def vote(devnet, panel, assessment, choice="refute"):
    """Returns the ids of the ballots. Each assessment ends in its seat's number."""
    devnet.agree()
    ballots = []
    for number, seat in enumerate(each for each in panel.seats if each.status == "seated"):
        client = devnet.get_client(devnet.get_account(seat.juror.address).node)
        words = f"{assessment} {number}"
        ballots.append(client.call(ballot_cast, panel.id, choice, words, seat.juror.address).id)
    wait_for_phase(devnet, panel.id, Phase.CLOSED)
    return ballots


def wait_for_phase(devnet, case, phase):
    def find():
        panel = devnet.get_client().call(panel_get, case)
        return panel if panel.phase is phase else None

    return wait_for(f"the panel to be {phase}", find)


def publish_post(devnet, name, charter, **content):
    """Found a community, and see one post through its review. Returns both ids."""
    community = devnet.send("alice", FoundCommunity(name, charter)).id
    reviewers = [each.name for each in devnet.layout.accounts if each.name.startswith("juror")]
    with ThreadPoolExecutor(6) as threads:
        list(threads.map(lambda who: devnet.send(who, JoinCommunity(community)), reviewers[:6]))
    post = devnet.send("alice", SubmitPost(community, **content)).id
    devnet.agree()
    vote(devnet, wait_for_phase(devnet, post, Phase.SEALING), charter, "approve")
    return community, post


@contextmanager
def denying(devnet, *targets):
    devnet.agree()
    devnet.get_client("node2").call(deny_add, list(targets))
    try:
        yield devnet.get_client("node2")
    finally:
        devnet.get_client("node2").call(deny_remove, list(targets))
