// One market: its price, a way to bet, and what became of the money.

import { h } from "../core/dom.js";
import { amount, count, credits, percent } from "../core/format.js";
import { send, session } from "../core/session.js";
import { read, settle, unless } from "../core/store.js";
import { ballotCard } from "../parts/ballots.js";
import {
  address,
  card,
  columns,
  deadline,
  facts,
  headline,
  meta,
  note,
  person,
} from "../parts/basics.js";
import { betForm } from "../parts/betting.js";
import { getSpamShare, priceChart } from "../parts/chart.js";
import { action } from "../parts/forms.js";
import { moneyCard, readHistory, timelineCard } from "../parts/history.js";
import { readList } from "../parts/lists.js";
import { panelCard } from "../parts/panels.js";
import { marketBadges, marketTitle } from "../parts/summaries.js";
import { SIDES } from "../parts/words.js";

const LEGEND =
  "One step for each trade. Until both sides have enough at stake for prices, it shows spam's share of the bets.";

export async function marketPage({ id }) {
  const market = await read("market_get", { subject: id });
  const [trades, history, position, bet] = await Promise.all([
    unless("pruned", readList("trade_list", { market: market.id }, 500)),
    readHistory(market.id),
    session.me && positionCard(market),
    market.status === "open" && betForm({ subject: market.id }),
  ]);
  const main = [
    priceCard(market, trades),
    market.flag?.reasons.length > 0 && reasonsCard(market.flag),
    ballotCard(market.panels),
    bet && card("Place a bet", bet),
    market.panels.map((panel) => panelCard("The audit's jury", panel)),
    moneyCard(history, market.id),
  ];
  return [
    headline(marketBadges(market), marketTitle(market), byline(market)),
    columns(main, [position, timelineCard(history)]),
  ];
}

function byline({ subject, bettors }) {
  const isLink = subject.kind === "url";
  const href = isLink ? address("search", { q: subject.url }) : `#/${subject.kind}s/${subject.id}`;
  const link = h("a", { href }, isLink ? "What is known of this link" : `See the ${subject.kind}`);
  return meta(subject.author && ["By ", person(subject.author)], count(bettors, "bettor"), link);
}

function priceCard(market, trades) {
  return card(
    `The market puts spam at ${percent(getSpamShare(market))}`,
    trades?.items.length > 0 && [priceChart(trades.items), trades.more, note(LEGEND)],
    facts({
      "Bet in all": credits(market.total.paid),
      "Betting closes": deadline(market.betting_ends),
      "The flag lapses": deadline(market.flag?.lapses),
      "Chance of a jury": percent(market.audit_chance),
    }),
  );
}

function reasonsCard({ reasons }) {
  return card(
    "Why it is flagged",
    reasons.map(({ bettor, text }) => [meta(person(bettor)), h("p", { dir: "auto" }, text)]),
  );
}

async function positionCard(market) {
  const own = await read("position_get", { market: market.id, account: session.me.address });
  if (!own) return null;
  const prospects = {
    "Paid if it is spam": credits(own.if_down),
    "Paid if it is not": credits(own.if_up),
  };
  return card(
    "Your bets",
    facts({
      "You put in": credits(own.position.paid),
      ...(own.payout === null ? prospects : { "You were paid": credits(own.payout) }),
    }),
    await Promise.all(
      Object.keys(SIDES).map((side) => sale(market, side, own.position.shares[side])),
    ),
  );
}

async function sale(market, side, shares) {
  if (market.status !== "open" || shares === "0") return null;
  const order = { market: market.id, side, shares };
  const { value: quote, error } = await settle(
    read("sale_quote", { ...order, seller: session.me.address }),
  );
  if (error) return note(error.message);
  const { proceeds } = quote;
  const sell = () => send("market.sell", { ...order, min_proceeds: proceeds });
  return [
    note(
      `Your ${amount(shares)} shares would fetch ${credits(proceeds)}, paid only if a jury decides the market.`,
    ),
    action(`Sell “${SIDES[side]}”`, sell, "Your shares are sold."),
  ];
}
