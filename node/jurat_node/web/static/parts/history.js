// A case's events, as a timeline and as a flow of credits.

import { h } from "../core/dom.js";
import { amount, capitalise, count, credits } from "../core/format.js";
import { whoIs } from "../core/session.js";
import { unless } from "../core/store.js";
import { bar, card, fold, moment, note, person } from "./basics.js";
import { readList } from "./lists.js";
import { SIDES, statusText } from "./words.js";

const UNFOLDED_STEPS = 6;

const who = (address) => person(whoIs(address));

/** Events of other kinds are bookkeeping, which the rest of the page shows in sum. */
const SENTENCES = {
  "claim.status": (e, cause) =>
    ["claim.publish", "claim.check"].includes(cause.kind)
      ? [who(e.creator), ` published the ${cause.kind === "claim.check" ? "check" : "claim"}.`]
      : `The claim is now marked “${statusText("claim", e.status)}”.`,
  "claim.corrected": (e) => `Its author linked two claims, the later one as a ${e.change}.`,
  "claim.evidence_added": (e) => [who(e.party), " added evidence."],
  "challenge.staked": (e) => [who(e.party), ` staked ${credits(e.amount)} (${e.bond}).`],
  "challenge.waived": (e) => [
    who(e.party),
    e.wait === "appeal" ? " waived the appeal." : " is ready for the jury.",
  ],
  "challenge.status": (e) => e.status === "conceded" && "A party conceded.",
  "claim.spot_check": (e) => `The lot fell ${e.roll < e.chance ? "for" : "against"} a spot check.`,
  "claim.jury_paid": () => "The reviews ended, and the jury's fees were shared out.",
  "claim.verdict": (e) =>
    e.is_final
      ? `The verdict became final: ${e.verdict}.`
      : `Verdict: ${e.verdict}, with ${e.uphold} to uphold and ${e.refute} to refute.` +
        (e.misquoted ? ` ${e.misquoted} found it misquoted.` : ""),
  "claim.payout": (e) => e.is_forfeited && [who(e.owner), ` forfeited ${credits(e.amount)}.`],
  "panel.drawn": (e) => `A panel was drawn from ${count(e.pool_size, "account")}.`,
  "panel.released": (e) =>
    e.status !== "voted" && [who(e.juror), `: ${statusText("seat", e.status)}.`],
  "panel.phase": (e) => e.phase === "revealing" && "Voting ended, and the ballots were opened.",
  "panel.closed": (e) => !e.decision && "The panel reached no majority.",
  "ballot.sealed": (e) => [who(e.juror), " sealed a ballot."],
  "review.rated": (e) => ["A reviewer rated the assessment of ", who(e.juror), "."],
  "post.status": (e) => `${capitalise(statusText("post", e.status))}.`,
  "post.appealed": (e) => [who(e.appellant), " appealed."],
  "motion.status": (e) => `${capitalise(statusText("motion", e.status))}.`,
  "market.status": (e) => `${capitalise(statusText("market", e.status))}.`,
  "market.lapsed": () => "The flag lapsed.",
  "market.maker": () => "Both sides have enough at stake, so prices now move with each bet.",
  "market.drawn": (e) => `The lot fell ${e.roll < e.chance ? "for" : "against"} an audit.`,
  "market.traded": (e) => [
    who(e.bettor),
    ` ${e.is_sale ? "sold shares for" : "bet"} ${credits(e.amount)}: ${SIDES[e.side].toLowerCase()}.`,
  ],
};

/** Null if the case began before this node's log does. */
export function readHistory(id) {
  return unless("pruned", readList("event_list", { case: id }, 500));
}

export function timelineCard(history) {
  if (!history) return card("Timeline", note("This node does not keep events as old as these."));
  // A panel that waits for busy jurors is drawn again and again. Only its last draw counts.
  const draws = history.items.filter((event) => event.kind === "panel.drawn");
  const lastDraws = new Map(draws.map((event) => [event.fields.panel, event]));
  const steps = history.items.map((event) => {
    if (event.kind === "panel.drawn" && lastDraws.get(event.fields.panel) !== event) return null;
    const sentence = SENTENCES[event.kind]?.(event.fields, event.cause);
    return sentence && h("li", h("p", sentence), moment(event.time));
  });
  const timeline = [h("ol.timeline", steps), history.more];
  const isLong = steps.filter(Boolean).length > UNFOLDED_STEPS;
  return card("Timeline", isLong ? fold("Every step", timeline) : timeline);
}

export function moneyCard(history, escrow) {
  const moves = (history?.items ?? [])
    .filter((event) => event.kind === "credits.moved")
    .map((event) => event.fields);
  const fees = (history?.items ?? [])
    .filter((event) => event.kind === "claim.jury_paid")
    .flatMap((event) => event.fields.payouts)
    .map(({ to, amount, role }) => ({ to, amount, reason: `${role}'s share` }));
  if (!moves.length) return null;
  const largest = Math.max(...moves.map((move) => move.amount));
  const rows = (end, tone, listed = moves) =>
    listed
      .filter((move) => move[end] !== escrow)
      .map((move) => [
        h("span", purse(move[end]), h("span.note", ` · ${move.reason}`)),
        bar(move.amount / largest, tone),
        h("strong", amount(move.amount)),
      ]);
  const paid = rows("to", "good");
  const bars = h(
    "div.bars.wide",
    h("h3", "Staked"),
    rows("source", "info"),
    paid.length ? [h("h3", "Paid out"), paid] : h("p.note", "All of it is still held in escrow."),
    fees.length > 0 && [h("h3", "The jury's fees"), rows("to", "good", fees)],
  );
  return card(
    "The credits",
    fold(paid.length ? "Who staked, and who was paid" : "Who staked", bars),
  );
}

function purse(name) {
  if (name.startsWith("0x")) return who(name);
  return name === "reserve" ? "The reserve" : "An escrow";
}
