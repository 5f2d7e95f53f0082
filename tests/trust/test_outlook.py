import numpy as np
import pytest

from jurat_node.analysis.trust.outlook import compute_outlooks
from jurat_protocol.trust.scoring import VOTE
from jurat_protocol.values import DAY, WHOLE

NOW = 1_000 * DAY


def outlook_of_0(votes, graph):
    """Each vote is a voter, a subject, a sign and an age in days."""
    packed = np.array([(*vote, NOW - days * DAY) for *vote, days in votes], VOTE)
    scores = np.array([(0, 0, int(each * WHOLE), 0) for each in graph], np.int64).reshape(-1, 4)
    return compute_outlooks(packed, scores, 50, NOW)[0]


@pytest.mark.parametrize(
    ("votes", "expected"),
    [
        ([], 0),
        ([(1, 0, 1, 0)], 1 / 4),
        ([(1, 0, 0, 0)], 0),
        ([(1, 0, 1, 90)], 0.5 / 3.5),
        ([(1, 0, -1, 365)], -2 / 5),
        ([(1, 0, 1, 0), (2, 0, -1, 0)], (1 - 2) / (1 + 2 + 3)),
        ([(1, subject, 1, 0) for subject in (0, *range(2, 21))], 0.5 / 3.5),
        ([(1, 0, 1, 0), *((1, subject, 1, 90) for subject in range(2, 20))], 1 / 4),
        ([(30, 0, -1, 0)], 0),
    ],
)
def test_the_outlook_weighs_votes_by_sign_age_and_voter(votes, expected):
    assert outlook_of_0(votes, graph=[0, 1, 0.5]) == pytest.approx(expected)


def test_nobody_has_an_outlook_before_the_first_scores():
    assert outlook_of_0([(1, 0, 1, 0)], graph=[]) == 0
