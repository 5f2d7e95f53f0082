"""Playing cases on the real rules, in memory."""

from itertools import count, repeat

from msgspec.structs import replace

from jurat_devnet.world import World, address_of, key_of, name_of
from jurat_node.formats.cids import RAW, cid_of_block, format_cid
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.model import CHALLENGES, CLAIMS
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.params import QUICK
from jurat_protocol.reviews.model import get_review
from jurat_protocol.reviews.ratings import make_rating
from jurat_protocol.reviews.reviewers import make_enlistment
from jurat_protocol.values import CREDIT

BOND = 100 * CREDIT
MEMBERS = ["alice", "bob", "carol", "dave"]
VIEWERS = ["viewer1", "viewer2", "viewer3"]
RULES = QUICK.claims

_strangers = count()


def make_world(jurors=8, seed=0, jury=None, **changes):
    rules = replace(RULES, jury=replace(RULES.jury, **(jury or {})), **changes)
    names = [f"juror{n}" for n in range(jurors)]
    return World.of(MEMBERS + VIEWERS, names, replace(QUICK, claims=rules), seed)


def file_called(name):
    return format_cid(cid_of_block(RAW, name.encode()))


def contest(world, challengers=("bob",), bond=BOND, text="The bridge opened in 1931.", topic=""):
    claim = world.send("alice", PublishClaim(text, bond, topic=topic))
    world.send_all((name, FileChallenge(claim, "It did not.")) for name in challengers)
    world.do_duties()
    return claim


def decide(world, claim, choice):
    jury = world.get_seated(claim)
    world.vote(claim, repeat(choice))
    return jury


def wait(world, period=RULES.appeal_period):
    world.advance(period)
    world.do_duties()


def get_claim(world, claim):
    return CLAIMS.require(world.state, claim)


def get_challenges(world, claim):
    return [CHALLENGES.require(world.state, each) for each in get_claim(world, claim).challenges]


def enlist_reviewers(world, names=VIEWERS):
    network = world.state.network
    world.send_all(
        (each, make_enlistment(network, address_of(each), key_of(each))) for each in names
    )


def get_reviewers(world, panel, juror):
    return list(map(name_of, get_review(world.state, panel.id, address_of(juror)).reviewers))


def sign_rating(world, panel, juror, reviewer, rating):
    return make_rating(world.state, key_of(reviewer), panel.id, address_of(juror), rating)


def send_anonymously(world, payload):
    world.send(f"stranger{next(_strangers)}", payload)


def rate(world, panel, juror, *ratings):
    for reviewer, rating in zip(get_reviewers(world, panel, juror), ratings, strict=False):
        send_anonymously(world, sign_rating(world, panel, juror, reviewer, rating))
