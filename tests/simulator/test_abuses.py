import pytest

from jurat_devnet.lab.abuse.pricing import list_abuses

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
