"""The figures are those of Tables 1 and 2 of Barbosa et al."""

from fractions import Fraction
from math import comb

import pytest
from scipy.stats import hypergeom

from jurat_node.analysis.planning import (
    compute_risk,
    find_smallest_jury,
    plan_capacity,
    plan_collusion,
)
from jurat_node.formats.forms import InvalidValue
from jurat_protocol.rulebooks import get_preset
from tests.functional.support import jurat

# For 5% to 30% of a pool of 10,000. None stands for less than 1e-10.
TABLE_1 = {
    11: (5.65e-6, 2.92e-4, 2.64e-3, 1.16e-2, 3.42e-2, 7.81e-2),
    15: (1.74e-7, 3.29e-5, 6.03e-4, 4.21e-3, 1.72e-2, 4.99e-2),
    21: (9.80e-10, 1.30e-6, 6.86e-5, 9.57e-4, 6.37e-3, 2.63e-2),
    25: (None, 1.53e-7, 1.64e-5, 3.62e-4, 3.33e-3, 1.74e-2),
    31: (None, 6.28e-9, 1.94e-6, 8.57e-5, 1.28e-3, 9.44e-3),
    35: (None, 7.51e-10, 4.71e-7, 3.30e-5, 6.81e-4, 6.34e-3),
    41: (None, None, 5.69e-8, 7.96e-6, 2.66e-4, 3.51e-3),
    43: (None, None, 2.81e-8, 4.96e-6, 1.95e-4, 2.88e-3),
    51: (None, None, 1.69e-9, 7.53e-7, 5.65e-5, 1.33e-3),
    61: (None, None, None, 7.21e-8, 1.21e-5, 5.09e-4),
    71: (None, None, None, 6.94e-9, 2.63e-6, 1.97e-4),
    81: (None, None, None, 6.71e-10, 5.72e-7, 7.64e-5),
    91: (None, None, None, None, 1.25e-7, 2.98e-5),
    101: (None, None, None, None, 2.73e-8, 1.17e-5),
}
STAFFING = ((21, "0.5", "2"), (31, "1", "4"), (35, "2", "8"))
# Disputes a day, the unit to which the row is rounded, and its cells.
TABLE_2 = (
    (100, 1, (22, 33, 37)),
    (2_600, 1, (569, 840, 948)),
    (2_500_000, 1_000, (547, 807, 911)),
    (12_000_000, 100_000, (26, 39, 44)),
)


def test_every_cell_of_table_1():
    for jury, cells in TABLE_1.items():
        for colluders, cell in zip(range(500, 3_001, 500), cells, strict=True):
            plan = plan_collusion(10_000, colluders, jury)
            assert plan.exact < 1e-10 if cell is None else float(f"{plan.exact:.2e}") == cell
            assert plan.exact < plan.bound


def test_every_cell_of_table_2():
    for disputes, unit, cells in TABLE_2:
        plans = [plan_capacity(f"{disputes}/24", *staffing) for staffing in STAFFING]
        assert tuple(round(plan.jurors / unit) for plan in plans) == cells


def test_the_risk_is_exact_for_every_small_pool():
    for pool in range(1, 13):
        for colluders in range(pool + 1):
            for jury in range(1, pool + 1):
                held = range(jury // 2 + 1, jury + 1)
                ways = sum(comb(colluders, n) * comb(pool - colluders, jury - n) for n in held)
                assert compute_risk(pool, colluders, jury) == Fraction(ways, comb(pool, jury))


def test_the_risk_in_both_directions_follows_the_shares():
    plan = plan_collusion(1_000, 300, 21)
    for capture, seats in ((plan.uphold_lie, 15), (plan.cost_honest_bond, 9)):
        assert capture.seats == seats
        assert capture.chance == pytest.approx(hypergeom.sf(seats - 1, 1_000, 300, 21))
    plain = plan_collusion(1_000, 300, 20, params=get_preset("quick").claims)
    assert plain.uphold_lie.chance == plain.cost_honest_bond.chance == plain.exact


def test_a_pool_of_ten_million():
    for jury in (21, 501):
        expected = hypergeom.sf(jury // 2, 10**7, 2 * 10**6, jury)
        assert plan_collusion(10**7, 2 * 10**6, jury).exact == pytest.approx(expected, 1e-6, 0)
    assert plan_collusion(10**7, 10**5, 2_001).exact_log10 < -1_400


def test_the_smallest_jury_meets_the_target_and_the_next_smaller_does_not():
    jury = find_smallest_jury(10**7, 3 * 10**6, 1e-9)
    assert compute_risk(10**7, 3 * 10**6, jury) <= 1e-9 < compute_risk(10**7, 3 * 10**6, jury - 2)
    assert find_smallest_jury(10_000, 2_000, 0.001) == 21
    with pytest.raises(InvalidValue, match="No jury"):
        find_smallest_jury(100, 50, 0.1)


@pytest.mark.parametrize("rate", ["", "-1", "nan", "1/0", "1/2/3", "1e999999999", "4,5"])
def test_a_bad_quantity_is_refused(rate):
    with pytest.raises(InvalidValue, match="not a quantity"):
        plan_capacity(rate, 21, "1", "2")


def test_the_commands_need_no_node():
    plan = jurat("plan", "collusion", "--pool", 10_000, "--colluders", 1_000, "--jury", 43)
    assert plan["bound"] == pytest.approx(1.057e-6, 1e-3)
    staffing = ("--jury", 21, "--hours-per-case", 0.5, "--juror-hours", 2)
    plan = jurat("plan", "capacity", "--disputes-per-hour", 4, *staffing)
    assert plan == {"jurors": 21, "jurors_matching_units": 504}
    jurat("plan", "collusion", "--pool", 10, "--colluders", 11, "--jury", 3, status=1)
