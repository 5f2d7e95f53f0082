import pytest

from jurat_devnet.lab.crowd.contests import hold_contests
from jurat_devnet.lab.crowd.votes import Layout, Statement, read_crowd, read_statements
from jurat_devnet.lab.withholding import Court, measure
from jurat_node.system.errors import NodeError
from jurat_protocol.params import REAL
from tests.functional.support import jurat

TABLE = """worker,statement_id,vote,expert_label
ann,1,5,mostly-true
bo,1,3,mostly-true
cy,1,0,mostly-true
ann,2,4,Negative
bo,2,2,Negative
cy,2,5,Negative
di,2,3,Negative
ann,3,1,In_Between
"""


@pytest.mark.parametrize(
    "content",
    [
        TABLE.encode(),
        TABLE.replace("\n", "\r\n").encode("utf-16"),
        ("Votes\n\n" + TABLE.upper().replace(",", "; ").replace("_", " ")).encode("utf-8-sig"),
        TABLE.replace(",5,", ",5.0,").replace("\nbo", "\n,,,\nbo").encode(),
    ],
)
def test_votes_read_alike_however_they_were_saved(tmp_path, content):
    (tmp_path / "votes.csv").write_bytes(content)
    assert read_statements(tmp_path / "votes.csv") == [
        Statement("1", True, (False, True, True)),
        Statement("2", False, (False, True, True, True)),
        Statement("3", None, (False,)),
    ]


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("di,1,6,mostly-true", "vote is '6'"),
        ("di,4,1,perhaps", "expert_label is 'perhaps'"),
        ("di,1,1,false", "statement 1 has another expert_label"),
        ("bo,1,1,mostly-true", "bo has already voted"),
        (",1,1,mostly-true", "the worker or the statement_id is empty"),
        ("di,1,1,5,mostly-true", "the row has more cells"),
    ],
)
def test_a_bad_row_is_named_with_its_line(tmp_path, row, problem):
    (tmp_path / "votes.csv").write_text(TABLE + row)
    with pytest.raises(NodeError, match=f"line 10: {problem}"):
        read_statements(tmp_path / "votes.csv")


def test_the_crowd_lab_measures_what_can_be_worked_out_by_hand(tmp_path):
    """Any three of the voters uphold both the truth and the lie."""
    (tmp_path / "votes.csv").write_text(TABLE)
    report = jurat("lab", "crowd", tmp_path / "votes.csv", "--draws", 4, "--rules", 1)
    one, three = report["juries"]
    assert (report["true"], report["false"], report["left_out"]) == (1, 1, 1)
    assert one["expected_agreement"] == pytest.approx((2 / 3 + 1 / 4) / 2, abs=1e-4)
    assert (three["contests"], three["true_upheld"], three["false_refuted"]) == (8, 1, 0)
    assert (three["honest_creator"], three["lying_creator"]) == (0.6, 0.6)
    assert (three["challenger_of_truths"], three["challenger_of_lies"]) == (-1, -1)
    assert (three["decided"], three["right_of_decided"]) == (1, 0.5)


def test_the_crowd_lab_shows_both_versions(tmp_path):
    """Two of three no longer uphold a claim, and only the lie can get all three."""
    (tmp_path / "votes.csv").write_text(TABLE)
    report = jurat("lab", "crowd", tmp_path / "votes.csv", "--jury", 3)
    [before], [after] = (each["juries"] for each in report["versions"])
    assert [after] == report["juries"]
    assert (before["expected_decided"], after["expected_decided"]) == (1, 1 / 8)
    assert (before["true_upheld"], after["true_upheld"]) == (1, 0)
    assert -0.15 < after["honest_creator"] < 0


@pytest.mark.parametrize(
    ("votes", "layout", "upholding"),
    [
        ("0 1 1", Layout(), 2),
        ("No TRUE yes", Layout(), 2),
        ("1 4 5", Layout((1, 7)), 1),
        ("1 4 5", Layout((1, 7), true_from=4), 2),
        ("-2 0 0,5", Layout((-2, 2)), 1),
        ("sure unsure false", Layout(labels={"Sure": True, "unsure": None}), 1),
    ],
)
def test_votes_on_other_scales_and_in_other_columns(tmp_path, votes, layout, upholding):
    rows = (f"{n};{s};{vote};{s}" for s in (1, -1) for n, vote in enumerate(votes.split()))
    (tmp_path / "votes.csv").write_text("\n".join(("Rater;Story;Rating;Truth", *rows)))
    layout = layout._replace(
        columns={"statement_id": "story"}, labels={**layout.labels, "-1": False}
    )
    statements, _ = read_crowd(tmp_path / "votes.csv", layout)
    assert [(each.is_true, sum(each.votes)) for each in statements] == [
        (False, upholding),
        (True, upholding),
    ]


def test_on_the_real_crowd_a_liar_loses_and_whoever_challenges_a_lie_gains(shared_data):
    statements = read_statements(shared_data / "crowd" / "crowd-votes.csv")
    result = hold_contests([each for each in statements if each.is_true is not None], 9, 0, rules=2)
    assert result.expected_right_of_decided >= 0.67
    assert result.expected_decided >= 0.78
    assert result.lying_creator <= -0.35
    assert result.challenger_of_lies > 0


def test_juries_from_the_real_crowd_agree_as_the_arithmetic_says(shared_data):
    statements = read_statements(shared_data / "crowd" / "crowd-votes.csv")
    result = hold_contests([each for each in statements if each.is_true is not None], 5, seed=0)
    assert (result.contests, round(result.expected_agreement, 2)) == (160, 0.62)
    assert result.agreement == pytest.approx(result.expected_agreement, abs=0.1)


def test_withholders_capture_the_same_juries_as_chance_gives_them():
    court = Court(contributors=7, pool=6, colluders=3, jury=3)
    honest, withholders = (measure(court, seats, trials=20, seed=0) for seats in (0, 2))
    assert 0 < withholders.captured == honest.captured < 1
    assert (withholders.expected, withholders.paid) == (0.5, 0)


def test_under_version_1_a_withholder_gets_one_more_draw_and_pays_for_each_that_it_takes():
    court = Court(contributors=4, pool=6, colluders=3, jury=3, rules=1)
    honest, withholder = (measure(court, seats, trials=60, seed=0) for seats in (0, 1))
    assert (honest.expected, withholder.expected, honest.paid) == (0.5, 0.75, 0)
    assert withholder.captured == pytest.approx(0.75, abs=0.2)
    # Both met the same networks, so the penalties count exactly the juries that were gained.
    gained = withholder.captured - honest.captured
    assert withholder.paid == pytest.approx(gained * REAL.beacon.penalty)
    assert withholder.paid_per_jury_gained == REAL.beacon.penalty


def test_the_beacon_lab_tries_every_coalition_below_a_third():
    sure = ["--pool", 3, "--colluders", 3, "--jury", 3, "--trials", 1]
    rows = jurat("lab", "beacon", "--contributors", 9, *sure)["coalitions"]
    assert [(r["seats"], r["captured"], r["paid"]) for r in rows] == [(n, 1, "0") for n in range(3)]
