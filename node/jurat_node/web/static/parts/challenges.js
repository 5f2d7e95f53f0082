// A challenge to a claim: what each party said and staked, and each jury that heard it.

import { h } from "../core/dom.js";
import { count, credits, percent } from "../core/format.js";
import { card, deadline, meta, note, people, person, written } from "./basics.js";
import { evidence } from "./evidence.js";
import { panelCard } from "./panels.js";
import { describePooling } from "./verdict.js";
import { status } from "./words.js";

const SIDES = { upheld: ["For", "good"], refuted: ["Against", "bad"] };

/** What the claim's author gave stands beside the first challenge, or else alone. */
export function caseCards(claim) {
  const opening = [
    !claim.check &&
      claim.evidence.length > 0 &&
      statement(claim.creator, "with the claim", { evidence: claim.evidence }),
    ...additions(claim.additions),
  ].filter(Boolean);
  if (claim.challenges.length) {
    const subject = claim.check ? "statement" : "claim";
    return claim.challenges.map((each, index) =>
      challengeCard(each, index ? null : opening, subject),
    );
  }
  return card(
    "Evidence for the claim",
    opening.length ? opening : note("Its author has given no files."),
  );
}

function challengeCard(challenge, opening, subject) {
  const said = listStatements(challenge);
  const sides = Object.entries(SIDES).map(([side, [title, tone]]) => {
    const own = [...(side === "upheld" && opening ? opening : []), ...said[side]];
    const silence = opening ? "No argument or file was given." : "Nothing new was given.";
    return h(
      "div.party",
      { class: tone },
      h("h3", `${title} the ${subject}`),
      own.length ? own : note(silence),
    );
  });
  return h(
    "section.card",
    { key: challenge.id },
    h("div.row", h("h2", heading(challenge)), status("challenge", challenge.status)),
    h("div.parties", sides),
    positions(challenge),
  );
}

/** By side, in the order made. */
function listStatements(challenge) {
  const { challenger, stakes } = challenge;
  const said = { upheld: [], refuted: [] };
  const getStake = (who) => stakes.find((each) => each.owner.address === who.address);
  const first = getStake(challenger);
  const staked = `staked ${credits(first.amount)}`;
  said[first.side].push(
    challenge.is_spot_check
      ? note(`The lot picked this claim. The reserve ${staked}, and makes no case.`)
      : statement(challenger, staked, challenge),
  );
  const addStake = (stake) =>
    said[stake.side].push(
      statement(stake.owner, `${stake.name} of ${credits(stake.amount)}`, stake),
    );
  stakes.filter((each) => each.name === "answering bond").forEach(addStake);
  // One with a voice but no stake won before, and so opposes whoever reopened the case.
  const opposite = first.side === "upheld" ? "refuted" : "upheld";
  for (const each of challenge.additions) {
    said[getStake(each.author)?.side ?? opposite].push(...additions([each]));
  }
  stakes.filter((each) => each.appeals > 0).forEach(addStake);
  return said;
}

function positions({ status, voices, waiving, conceded_by, verdict }) {
  return [
    voices.length > 0 && note("Heard with no stake, having won before: ", people(voices), "."),
    status === "queued" && waiving.length > 0 && note("Ready for the jury: ", people(waiving), "."),
    verdict && waiving.length > 0 && note("The appeal was waived by ", people(waiving), "."),
    conceded_by && note(person(conceded_by), " conceded, and lost the bond."),
  ];
}

function additions(added) {
  return added.map((each) => statement(each.author, "added later", each));
}

export function juryCards(claim, reviews) {
  const hearings = claim.challenges.flatMap((challenge) => challenge.hearings);
  return claim.panels.map((panel, index) => {
    const hearing = hearings.find((each) => each.panel === panel.id);
    const title = hearing?.appeals ? "Appeal jury" : index ? `Jury ${index + 1}` : "The jury";
    return panelCard(title, panel, {
      reviews,
      terms: hearing && terms(hearing, claim),
      extra: hearing && collusion(hearing),
    });
  });
}

function heading({ is_reopening, is_spot_check, stakes: [first] }) {
  if (is_spot_check) return "Spot check";
  if (first.name === "defence") return ["Accusation of ", person(first.owner)];
  if (first.name === "checking bond") return "The check";
  return is_reopening ? "Reopening" : "Challenge";
}

function statement(author, role, said) {
  return h(
    "div.statement",
    meta(person(author), role),
    written(said.text),
    evidence(said.evidence),
  );
}

export function describeVotes(hearing, { check }) {
  if (hearing?.pooled) return note(describePooling(hearing.pooled));
  if (!hearing?.needed) return null;
  const { upheld, refuted, unproven } = hearing.needed;
  if (check) {
    return note(
      `It takes ${count(upheld, "vote")} to uphold the statement, `,
      `and ${refuted} to refute it or to find it misquoted.`,
      unproven && ` With ${unproven} against, it is unproven.`,
    );
  }
  return note(
    `It takes ${count(upheld, "vote")} to uphold the claim, and ${refuted} against to refute it.`,
    unproven && ` With ${unproven} against, it is unproven and its author loses the bond.`,
  );
}

function terms(hearing, claim) {
  const { seats, full_seats, waits_until, fees, reviews_end } = hearing;
  return [
    seats < full_seats && note(`The pool could not fill ${full_seats} seats, so the jury shrank.`),
    describeVotes(hearing, claim),
    waits_until && note("Its jurors are busy. The wait ends ", deadline(waits_until), "."),
    fees &&
      !fees.payouts &&
      note(`Fees of ${credits(fees.total)} wait until reviews end `, deadline(reviews_end), "."),
  ];
}

function collusion({ collusion: risks, needed, pool }) {
  if (!needed) return null;
  const sinking = needed.unproven ?? needed.refuted;
  const distinct = new Map(risks.map((risk) => [risk.colluders, risk]));
  return [
    note(
      `It takes ${needed.upheld} colluders on this jury to uphold a lie, `,
      `and ${sinking} to cost an honest author the bond.`,
    ),
    [...distinct.values()].map((risk) =>
      note(
        `If ${risk.colluders} of the pool's ${pool} collude, the chances of that are `,
        `${percent(risk.uphold_lie)} and ${percent(risk.cost_honest_bond)}.`,
      ),
    ),
  ];
}
