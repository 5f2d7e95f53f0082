// Betting on whether something is spam, with the node's quote shown first.

import { h } from "../core/dom.js";
import { credits, percent } from "../core/format.js";
import { send } from "../core/session.js";
import { read, settle, unless } from "../core/store.js";
import { card, fold, go, note } from "./basics.js";
import { amountField, choice, explain, field, form, getDraft } from "./forms.js";
import { ifAllowed } from "./offers.js";
import { outcomes } from "./stakes.js";
import { marketBadges } from "./summaries.js";
import { SIDES } from "./words.js";

/** `target` is `{ subject }` for a post, claim or market, or else `{ url }`. */
export async function betForm(target) {
  const draft = getDraft(`bet ${target.subject ?? target.url}`);
  const { side, amount } = draft.values;
  const { value: quote, error } =
    side && amount ? await settle(read("bet_quote", { ...target, side, amount })) : {};
  const submit = async ({ reason, ...values }) => {
    // The bet is refused if the price has moved against the quote that was shown for it.
    const isQuoted = quote && values.side === side && values.amount === amount;
    const bet = { ...target, ...values, min_return: isQuoted ? quote.returns : "0" };
    const { side: chosen, ...flag } = { ...bet, reason };
    const isReasoned = chosen === "down" && reason?.trim();
    const { events } = await (isReasoned ? send("market.flag", flag) : send("market.bet", bet));
    go(`markets/${events.find((event) => event.kind === "market.traded").fields.market}`);
  };
  const { min_bet } = (await read("network_params")).markets;
  const canGiveReason = side === "down" && (await read("node_status")).rules_version > 1;
  const betting = form(
    draft,
    { label: "Place the bet", done: "Your bet is placed.", submit },
    choice(draft, "side", "What would a jury call it?", SIDES),
    amountField(draft, "amount", "Your bet, in credits"),
    canGiveReason && field(draft, "reason", "Why, if you care to say", { maxlength: 200 }),
    error && h("p.callout.warn", explain(error, draft.labels)),
    quote && betOutcomes(quote),
  );
  return ifAllowed("market.bet", { ...target, side: "up", amount: min_bet }, betting);
}

export async function spamCard(target) {
  const market = await unless("not_found", read("market_get", target));
  return card(
    "Is it spam?",
    market
      ? h(
          "div.row",
          marketBadges(market),
          h("a", { href: `#/markets/${market.id}` }, "See the market"),
        )
      : note("Nobody has bet on it. Bets flag spam and scams; they do not say what is true."),
    (!market || market.status === "settled") && fold("Place a bet", await betForm(target)),
  );
}

function betOutcomes(quote) {
  const range = (now, most) =>
    now === most
      ? credits(now)
      : `${credits(now)}, or up to ${credits(most)} if others bet against you`;
  const levy = quote.levy === "0" ? "" : `, less a levy of ${credits(quote.levy)} if unmatched`;
  return outcomes(
    ["good", "If a jury agrees", `You win ${range(quote.win, quote.max_win)}${levy}`],
    ["bad", "If a jury disagrees", `You lose ${range(quote.loss, quote.max_loss)}`],
    [
      null,
      `If no jury is called (${percent(1 - quote.audit_chance)} for now)`,
      `You get your bet back${levy}`,
    ],
  );
}
