"""Fitting the burden of proof to a network's own votes."""

import pytest

from jurat_node.analysis.shares import plan_shares, read_known
from jurat_node.formats.forms import InvalidValue
from jurat_node.system.errors import NodeError
from jurat_protocol.params.paths import with_values
from tests.court.test_burden import hear

TABLE = "claim,truth\n1220ab,true\n1220cd,false\n"


@pytest.mark.parametrize(
    ("on_truth", "on_lie", "shares"),
    [(8, 4, (650_000, 450_000)), (10, 9, (750_000, 350_000)), (2, 4, (550_000, 500_000))],
)
def test_the_shares_lie_around_a_bounded_midpoint_and_the_rules_take_them(
    make, on_truth, on_lie, shares
):
    court = make(jurors=10, changes={"claims.jury.seats": 10})
    hear(court, truth := court.contest("alice", "bob"), on_truth)
    hear(court, lie := court.contest("alice", "bob"), on_lie)
    unheard = court.contest("alice", "bob")
    plan = plan_shares(court.state, [truth, truth, unheard], [lie])
    assert (plan.uphold_share, plan.unproven_share) == shares
    assert (plan.truths, plan.upholding_lies, plan.unheard) == (1, on_lie / 10, [unheard])
    assert len(plan.warnings) == 1 + (on_truth < on_lie)
    paths = ("claims.uphold_share", "claims.unproven_share")
    with_values(court.state.params, dict(zip(paths, shares, strict=True))).claims.check()
    for truths, problem in (([unheard], "needs a true claim"), ([lie], "both")):
        with pytest.raises(InvalidValue, match=problem):
            plan_shares(court.state, truths, [lie])


@pytest.mark.parametrize(
    "content",
    [
        TABLE.encode("utf-16"),
        b"Known\r\n\r\nNote;Claim ID;True?\r\n;1220AB;Yes\r\nZo\xeb;1220cd;0\r\n",
    ],
)
def test_the_list_reads_alike_however_it_was_saved(tmp_path, content):
    (tmp_path / "known.csv").write_bytes(content)
    assert read_known(tmp_path / "known.csv") == {"1220ab": True, "1220cd": False}


@pytest.mark.parametrize("row", ["1220ef,perhaps", "1220ab,no", ",true", "the bridge,true"])
def test_a_bad_row_is_named_with_its_line(tmp_path, row):
    (tmp_path / "known.csv").write_text(TABLE + row)
    with pytest.raises(NodeError, match="line 4"):
        read_known(tmp_path / "known.csv")
