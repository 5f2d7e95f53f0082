// What a bond can win and lose, shown before it is staked. The node works out the figures.

import { h } from "../core/dom.js";
import { credits, period } from "../core/format.js";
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

export async function creatorOutcomes(bond) {
  if (!bond?.trim() || Number(bond) === 0) {
    return note("With no bond you risk nothing, and nobody can bring the claim before a jury.");
  }
  const { value: quote, error } = await settle(read("bond_quote", { bond }));
  if (error) return h("p.callout.warn", explain(error, { bond: "Bond" }));
  if (Number(quote.bond) < Number(quote.min_bond)) {
    return h("p.callout.warn", `The smallest bond is ${credits(quote.min_bond)}.`);
  }
  return outcomes(
    [null, `If nobody challenges in ${period(quote.challenge_period)}`, "You get your bond back"],
    ["good", "For each challenge that fails", `You win ${credits(quote.prize)}`],
    ["bad", "If a jury refutes it", `You lose ${credits(quote.bond)}`],
  );
}

export async function contestOutcomes(claim, bond) {
  const quote = await read("bond_quote", { bond, claim: claim.id });
  return outcomes(
    ["good", `If the jury of ${quote.seats} sides with you`, `You win ${credits(quote.prize)}`],
    ["bad", "If it sides against you", `You lose ${credits(bond)}`],
    [null, "If it cannot decide", "You get your bond back"],
  );
}

export async function appealOutcomes(claim, { appeal, hearings }) {
  const quote = await read("bond_quote", {
    bond: appeal.bond,
    claim: claim.id,
    appeals: hearings.length,
  });
  const gains = [
    "The verdict is reversed",
    appeal.saved !== "0" && `you keep the ${credits(appeal.saved)} that you stand to lose`,
    appeal.prize !== "0" && `you win ${credits(appeal.prize)}`,
    `and this bond comes back, less ${credits(appeal.jury_costs)} for jurors`,
  ];
  return outcomes(
    ["good", `If a new jury of ${quote.seats} sides with you`, gains.filter(Boolean).join(", ")],
    ["bad", "If it sides against you", `You lose ${credits(appeal.bond)} more`],
  );
}

export async function reopeningOutcomes(claim) {
  const { min_bond } = await read("bond_quote", { bond: claim.bond });
  const bond = Number(claim.bond) > Number(min_bond) ? claim.bond : min_bond;
  const quote = await read("bond_quote", { bond });
  return outcomes(
    ["good", "If you win against an answering bond", `You win ${credits(quote.prize)}`],
    [null, "If you win unopposed", `You pay ${credits(quote.jury_costs)} for the jury`],
    ["bad", "If you lose", `You lose ${credits(bond)}`],
  );
}
