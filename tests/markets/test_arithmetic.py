"""The properties of the book and the maker, over any parameters and any run of trades."""

from decimal import Decimal, localcontext

from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from jurat_protocol.markets.book import Book
from jurat_protocol.markets.maker import Maker
from jurat_protocol.markets.positions import Position, Side
from jurat_protocol.params.markets import MIN_MAKER_MARGIN, QUICK, Design
from jurat_protocol.values import CREDIT, WHOLE

BETTORS = range(4)

amounts = st.integers(1, 20) | st.integers(1, 50 * CREDIT) | st.integers(1, 10**16)
margins = st.just(QUICK.maker_margin) | st.integers(MIN_MAKER_MARGIN, WHOLE)
sides = st.sampled_from(Side)
params = st.builds(
    replace,
    st.just(QUICK),
    maker_margin=margins,
    early_margin=st.integers(100_000, 600_000),
    maker_threshold=st.sampled_from([10, 997, 10 * CREDIT]),
    jury_fee=st.integers(0, WHOLE),
)
trades = st.lists(
    st.tuples(st.sampled_from(BETTORS), sides, amounts, st.booleans()), min_size=1, max_size=25
)


def play(book, run):
    """Yields the book and all positions after each trade. A sale needs shares, or else is a bet."""
    positions = [Position() for _ in BETTORS]
    for bettor, side, amount, is_sale in run:
        if is_sale and (owned := positions[bettor].shares[side]):
            trade = book.plan_sale(side, min(amount, owned))
        else:
            trade = book.plan_bet(side, amount)
        book, positions[bettor] = book.add(trade), positions[bettor] + trade
        yield book, positions


def with_maker(terms):
    opening = [(0, side, terms.maker_threshold, False) for side in Side]
    *_, (book, _) = play(Book(Design.HYBRID, terms), opening)
    assert book.seed
    return book


@settings(max_examples=300)
@given(st.sampled_from(Design), params, trades)
def test_every_market_can_pay_under_each_of_its_three_endings(design, terms, run):
    put_in = [0 for _ in BETTORS]
    for (bettor, _, amount, _), (book, positions) in zip(
        run, play(Book(design, terms), run), strict=True
    ):
        if positions[bettor].paid != put_in[bettor]:
            put_in[bettor] += amount
        assert [book.settle(each, None) for each in positions] == [(paid, 0) for paid in put_in]
        for winner in Side:
            settlements = [book.settle(each, winner) for each in positions]
            assert min(min(each) for each in settlements) >= 0
            assert sum(map(sum, settlements)) <= sum(put_in)


@settings(max_examples=200)
@given(st.sampled_from(Design), params, st.integers(1, WHOLE), st.booleans(), trades)
def test_a_levy_is_collected_in_full_and_leaves_every_ending_payable(
    design, terms, levy, follows_flag, run
):
    empty = Book(design, replace(terms, audit_levy=levy), follows_flag=follows_flag)
    for book, positions in play(empty, run):
        assert (
            0 <= sum(book.settle(each, None).fee for each in positions) - book.levy < len(BETTORS)
        )
        for winner in (None, *Side):
            settlements = [book.settle(each, winner) for each in positions]
            assert min(min(each) for each in settlements) >= 0
            assert sum(map(sum, settlements)) <= book.total.paid


@settings(max_examples=200)
@given(params, trades)
def test_the_makers_loss_stays_within_its_seed(terms, run):
    for book, _ in play(with_maker(terms), run):
        for winner in Side:
            assert book.total.shares[winner] - book.total.paid_to_maker <= book.seed


@settings(max_examples=200)
@given(params, trades, trades)
def test_no_run_of_trades_makes_money_from_rounding(terms, earlier, run):
    *_, (start, _) = play(with_maker(terms), earlier)
    *_, (book, positions) = play(start, run)
    ring = sum(positions, Position())
    for side in Side:
        sale = book.plan_sale(side, ring.shares[side])
        book, ring = book.add(sale), ring + sale
    assert book.total.shares == start.total.shares
    assert ring.paid_to_maker >= 0


@given(st.integers(1, 10**12), margins, amounts, amounts, amounts)
def test_the_fixed_point_agrees_with_the_papers_formula(seed, margin, own, other, amount):
    def cost(bought):
        start = seed * WHOLE // margin
        quantities = (Decimal(start + own + bought), Decimal(start + other))
        b = Decimal(margin) / WHOLE / (2 * Decimal(2).ln()) * sum(quantities)
        return b * sum((each / b).exp() for each in quantities).ln()

    maker, error = Maker(seed, margin, own, other), Decimal("1e-15")
    shares, proceeds = maker.compute_shares(amount), maker.compute_proceeds(own)
    with localcontext(prec=70):
        assert cost(shares) - error <= cost(0) + amount < cost(shares + 1) + error
        assert proceeds - error <= cost(0) - cost(-own) < proceeds + 1 + error


def test_the_seed_is_no_larger_than_the_maker_needs():
    book = with_maker(QUICK)
    bet = book.plan_bet(Side.DOWN, 10_000 * CREDIT)
    assert 0.99 * book.seed < bet.shares.down - bet.paid <= book.seed


def test_the_earlier_of_equal_bets_returns_more():
    book, returns = Book(Design.HYBRID, QUICK), []
    for side, amount in [(Side.UP, 10), (Side.DOWN, 10), *[(Side.DOWN, 1)] * 5]:
        bet = book.plan_bet(side, amount * CREDIT)
        returns.append(book.compute_return(bet, side) / bet.paid)
        book = book.add(bet)
    assert round(1 / (returns[1] - 1), 3) == 1.2
    assert returns[1:] == sorted(set(returns[1:]), reverse=True)


def test_an_unmatched_stake_stays_within_reach_once_the_maker_is_open():
    run = [(0, Side.UP, 1_000 * CREDIT, False), (0, Side.DOWN, 10 * CREDIT, False)]
    *_, (book, positions) = play(
        Book(Design.HYBRID, QUICK), [*run, (1, Side.DOWN, 990 * CREDIT, False)]
    )
    assert book.seed
    assert book.settle(positions[0], Side.DOWN).payout < 20 * CREDIT
