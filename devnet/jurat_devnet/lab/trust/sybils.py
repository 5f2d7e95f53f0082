"""The attack in TrustNet's experiment, and the patient ones that it leaves out."""

from collections.abc import Sequence
from statistics import mean

from jurat_devnet.lab.trust.newsroom import JOURNALISTS, PARAMS, Newsroom
from jurat_node.views.pages import View
from jurat_protocol.identity.vector import TrustVector
from jurat_protocol.trust.graph import Stance
from jurat_protocol.values import DAY, WHOLE, Amount

PAPER_SYBILS = 20
SYBIL_DENSITY = 0.9
MESH_VOUCHES = 3
CORE_SIZES = (4, 6, 8, 10, 12, 14, 16, 20, 25, 30, 40)
DUPES = JOURNALISTS[3:6]
VICTIM = JOURNALISTS[-1]
YEAR = 365 * DAY
AGEING = PARAMS.trust.min_vote_age + DAY


class PaperResult(View, frozen=True):
    """Means of the paper's score, and of its graph part, as the first journalist sees them."""

    journalists: float
    sybils: float
    journalists_graph: float
    sybils_graph: float


class SiegeResult(View, frozen=True):
    sybils: int
    deposits: Amount
    paper_score: float
    hardened_score: float
    """The best Sybil's, after a year."""
    passing: int
    largest_honest_shift: float
    """Against the same journalists with no Sybils, before and after all of these distrust one."""
    passing_with_three_vouches: int
    passing_with_best_core: int
    """The most, when the Sybils keep the three vouches' trust within a small group."""
    journalists_passing: int


def play_paper(seed: int) -> PaperResult:
    room = Newsroom(seed)
    sybils = room.admit_sybils(PAPER_SYBILS)
    room.vote(room.pick_pairs(sybils, SYBIL_DENSITY))
    room.vote(zip(sybils[:2], JOURNALISTS, strict=False))
    room.wait(DAY)
    groups = [room.view_as_paper(JOURNALISTS[0], names) for names in (JOURNALISTS, sybils)]
    graphs = (mean(vector.graph for vector in group) / WHOLE for group in groups)
    return PaperResult(*(mean(map(_combine, group)) for group in groups), *graphs)


def play_siege(count: int, seed: int) -> SiegeResult:
    """Each Sybil also has a mailbox at the attacker's own domain, which costs next to nothing."""
    room, control = Newsroom(seed), Newsroom(seed)
    sybils = room.admit_sybils(count)
    room.give_mailboxes(sybils, "attacker.example")
    mesh = _weave(sybils, [1, *room.random.sample(range(2, count), MESH_VOUCHES - 1)])
    room.vote(mesh)
    shift = _wait_and_compare(room, control, YEAR)
    paper = max(map(_combine, room.view_as_paper(JOURNALISTS[0], sybils)))
    hardened, passing = max(room.get_hardened(sybils)), room.count_passing(sybils)

    room.vote(((name, VICTIM) for name in sybils), Stance.DISTRUST)
    shift = max(shift, _wait_and_compare(room, control, AGEING))

    room.vote(zip(DUPES, sybils, strict=False))
    room.wait(AGEING)
    return SiegeResult(
        sybils=count,
        deposits=count * PARAMS.identity.join_deposit,
        paper_score=paper,
        hardened_score=hardened,
        passing=passing,
        largest_honest_shift=shift,
        passing_with_three_vouches=room.count_passing(sybils),
        passing_with_best_core=_try_cores(room, sybils, mesh),
        journalists_passing=room.count_passing(JOURNALISTS),
    )


def _try_cores(room: Newsroom, sybils: Sequence[str], mesh: list[tuple[str, str]]) -> int:
    candidates = sybils[: max(CORE_SIZES)]
    standing = [pair for pair in mesh if pair[0] in candidates] + [(n, VICTIM) for n in candidates]
    most = 0
    for size in CORE_SIZES:
        core = candidates[:size]
        room.vote(standing, Stance.NONE)
        standing = _weave(core, range(1, min(len(core), PARAMS.trust.full_votes + 1)))
        room.vote(standing)
        room.wait(AGEING)
        most = max(most, room.count_passing(sybils))
    return most


def _weave(names: Sequence[str], strides: Sequence[int]) -> list[tuple[str, str]]:
    return [(name, names[(n + by) % len(names)]) for n, name in enumerate(names) for by in strides]


def _wait_and_compare(room: Newsroom, control: Newsroom, period: int) -> float:
    room.wait(period)
    control.wait(period)
    pairs = zip(room.get_hardened(JOURNALISTS), control.get_hardened(JOURNALISTS), strict=True)
    return max(abs(attacked - calm) for attacked, calm in pairs)


def _combine(vector: TrustVector) -> float:
    return vector.combine(PARAMS.trust) / WHOLE
