import pytest

from jurat_devnet.lab.abuse.pricing import Abuse, Price, list_abuses, render_table

MENDED = [each for each in list_abuses() if each.is_mended]
NEW = [each for each in list_abuses() if not each.is_mended]


@pytest.mark.parametrize("abuse", NEW, ids=lambda each: each.name)
def test_an_abuse_of_a_new_rule_fails_or_loses_money(abuse):
    price = abuse.price(2)
    assert not price.works or price.cost > price.gain, price


@pytest.mark.parametrize("abuse", MENDED, ids=lambda each: each.name)
def test_an_abuse_that_worked_under_version_1_fails_or_loses_money_under_version_2(abuse):
    before, after = abuse.price(1), abuse.price(2)
    assert before.works, before
    assert not after.works or after.cost > max(after.gain, before.cost), after


def test_the_table_has_a_column_for_each_version():
    prices = [Price(rules=n, works=n == 1, cost=n * 10**6, gain=0, outcome="so") for n in (1, 2)]
    assert render_table({Abuse("x", "A try.", print): prices}).splitlines() == [
        "| abuse | version 1 | version 2 |",
        "| --- | --- | --- |",
        "| `x`: A try. | **Works**: so. Costs 1, gains 0. | Fails: so. Costs 2, gains 0. |",
    ]
