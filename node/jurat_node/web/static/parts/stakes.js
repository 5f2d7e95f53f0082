// What a bond can win and lose, shown before it is staked. The node works out the figures.

import { h } from "../core/dom.js";
import { credits, percent, period } from "../core/format.js";
import { session } from "../core/session.js";
import { read, settle } from "../core/store.js";
import { note } from "./basics.js";
import { explain } from "./forms.js";

/** Each outcome is a tone, a condition and a result. */
export function outcomes(...rows) {
  const cells = rows.map(([tone, when, then]) =>
    h("div", { class: tone }, h("dt", when), h("dd", then)),
  );
  return h("dl.outcomes", cells);
}

/** The jury that the acting account's stake would get today. */
function foresee(params) {
  return read("jury_foresee", { ...params, account: session.me?.address });
}

function warning(jury) {
  return jury.warning && h("p.callout.warn", jury.warning);
}

function sharing({ check }) {
  return check?.is_open_to_all && note("All who stake on the winning side share its prize.");
}

function undecided({ undecided_costs: costs }) {
  const less = costs === "0" ? "" : `, less up to ${credits(costs)} for the jury`;
  return [null, "If it cannot decide", `You get your bond back${less}`];
}

export async function creatorOutcomes(bond) {
  if (!bond?.trim() || Number(bond) === 0) {
    return note("With no bond you risk nothing, and nobody can bring the claim before a jury.");
  }
  const { value: quote, error } = await settle(read("bond_quote", { bond }));
  if (error) return h("p.callout.warn", explain(error, { bond: "Bond" }));
  if (Number(quote.bond) < Number(quote.min_bond)) {
    return h("p.callout.warn", `The smallest bond is ${credits(quote.min_bond)}.`);
  }
  const jury = await foresee({ bond });
  const loss = jury.needed?.unproven ? "refutes it, or finds it unproven" : "refutes it";
  return [
    warning(jury),
    outcomes(
      [null, `If nobody challenges in ${period(quote.challenge_period)}`, "You get your bond back"],
      ["good", "For each challenge that fails", `You win ${credits(quote.prize)}`],
      ["bad", `If a jury ${loss}`, `You lose ${credits(quote.bond)}`],
    ),
    quote.spot_check_share > 0 &&
      note(`The lot sends ${percent(quote.spot_check_share)} of unchallenged claims to a jury.`),
  ];
}

export async function checkerOutcomes(bond) {
  if (!bond?.trim()) return null;
  const { value: quote, error } = await settle(read("bond_quote", { bond }));
  if (error) return h("p.callout.warn", explain(error, { bond: "Bond" }));
  return [
    warning(await foresee({ bond })),
    outcomes(
      ["good", "If you win against an answer", `You win ${credits(quote.prize)}`],
      [null, "If you win unanswered", `You pay ${credits(quote.jury_costs)} for the jury`],
      ["bad", "If you lose, or have misquoted", `You lose ${credits(quote.bond)}`],
    ),
  ];
}

/** `opposing` is what is left of the other side's bond. */
export async function contestOutcomes(claim, bond, opposing = bond) {
  const quote = await read("bond_quote", { bond: opposing, claim: claim.id });
  const jury = await foresee({ claim: claim.id });
  const seats = jury.seats || jury.min_seats;
  return [
    warning(jury),
    outcomes(
      ["good", `If the jury of ${seats} sides with you`, `You win ${credits(quote.prize)}`],
      ["bad", "If it sides against you", `You lose ${credits(bond)}`],
      undecided(quote),
    ),
    sharing(claim),
  ];
}

export async function appealOutcomes(claim, { appeal }) {
  const jury = await foresee({ claim: claim.id, appeal: true });
  const seats = jury.seats || jury.min_seats;
  const gains = [
    "The verdict is reversed",
    appeal.saved !== "0" && `you keep the ${credits(appeal.saved)} that you stand to lose`,
    appeal.prize !== "0" && `you win ${credits(appeal.prize)}`,
    `and this bond comes back, less ${credits(appeal.jury_costs)} for jurors`,
  ];
  return [
    warning(jury),
    outcomes(
      ["good", `If a new jury of ${seats} sides with you`, gains.filter(Boolean).join(", ")],
      ["bad", "If it sides against you", `You lose ${credits(appeal.bond)} more`],
    ),
    sharing(claim),
  ];
}

export async function reopeningOutcomes({ id, reopening_bond: bond }) {
  const quote = await read("bond_quote", { bond });
  return [
    warning(await foresee({ claim: id })),
    outcomes(
      ["good", "If you win against an answering bond", `You win ${credits(quote.prize)}`],
      [null, "If you win unopposed", `You pay ${credits(quote.jury_costs)} for the jury`],
      ["bad", "If you lose", `You lose ${credits(bond)}`],
    ),
  ];
}
