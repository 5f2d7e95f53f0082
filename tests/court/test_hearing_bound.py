"""How long a hearing on the `real` preset can be made to last."""

from hypothesis import given, settings
from hypothesis import strategies as st

from jurat_devnet.lab.abuse.court import Court
from jurat_protocol.claims.hearings import REFUTE, UPHOLD
from jurat_protocol.claims.jurors import Pause
from jurat_protocol.juries.ballots import Recuse
from jurat_protocol.values import DAY, MINUTE

MOVES = st.tuples(
    st.sampled_from(["recuse", "be silent", "vote", "withhold", "get busy", "pause"]),
    st.sampled_from([1, 2, 4, 21]),
    st.booleans(),
)


def play(court, claim, move, count, is_late):
    panel = court.get_panel(claim)
    if is_late and panel.due - court.state.now > 2 * MINUTE:
        court.advance(panel.due - court.state.now - MINUTE)
    jurors = court.get_seated(claim)[:count] if court.is_sitting(claim) else []
    if move == "recuse":
        court.send_all((name, Recuse(panel.id)) for name in jurors)
    elif move in ("vote", "withhold"):
        court.offline.update(jurors if move == "withhold" else ())
        choice = UPHOLD if is_late else REFUTE
        court.send_all((name, court.make_ballot(name, claim, choice, "So.")) for name in jurors)
    elif move == "get busy":
        court.contest("alice", "carol")
    elif move == "pause":
        for name in jurors:
            court.attempt(name, Pause())
    else:
        court.advance(max(panel.due - court.state.now, 1))
    court.do_duties()


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.sampled_from([5, 9, 31, 45]), st.lists(MOVES, min_size=8, max_size=30))
def test_no_play_makes_a_hearing_outlast_its_bound_once_it_has_jurors(jurors, moves):
    changes = {"claims.default_load": 1, "claims.max_open_challenges": 30}
    court = Court(["alice", "bob", "carol"], jurors, changes=changes)
    court.seat_jury(claim := court.contest("alice", "bob"))
    start = court.state.now

    def is_over():
        return court.get_challenges(claim)[0].hearings[0].verdict

    for move in moves:
        if not is_over():
            play(court, claim, *move)
    court.wait_until(claim, is_over)
    assert court.get_panel(claim).due - start <= court.terms.jury.max_period + MINUTE < 21 * DAY
