// A challenge to a claim: what each party said and staked, and each jury that heard it.

import { h } from "../core/dom.js";
import { credits, percent } from "../core/format.js";
import { meta, note, person, written } from "./basics.js";
import { evidence } from "./evidence.js";
import { panelCard } from "./panels.js";
import { status } from "./words.js";

export function challengeCard(challenge) {
  const later = challenge.stakes.filter(
    (each) => each.appeals > 0 || each.name === "answering bond",
  );
  const { amount } = challenge.stakes.find(
    (each) => each.owner.address === challenge.challenger.address,
  );
  return h(
    "section.card",
    { key: challenge.id },
    h(
      "div.row",
      h("h2", heading(challenge)),
      status("challenge", challenge.status),
    ),
    statement(challenge.challenger, `staked ${credits(amount)}`, challenge),
    additions(challenge.additions),
    later.map((stake) =>
      statement(stake.owner, `${stake.name} of ${credits(stake.amount)}`, stake),
    ),
  );
}

export function additions(added) {
  return added.map((each) => statement(each.author, "added later", each));
}

export function juryCards(claim, reviews) {
  const hearings = claim.challenges.flatMap((challenge) => challenge.hearings);
  return claim.panels.map((panel, index) => {
    const hearing = hearings.find((each) => each.panel === panel.id);
    const title = hearing?.appeals ? "Appeal jury" : index ? `Jury ${index + 1}` : "The jury";
    return panelCard(title, panel, { reviews, extra: hearing && collusion(hearing) });
  });
}

function heading({ is_reopening, stakes: [first] }) {
  if (first.name === "defence") return ["Accusation of ", person(first.owner)];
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

function collusion({ collusion: risks }) {
  const chances = risks.map(
    (risk) => `${percent(risk.exact)} if ${percent(risk.share)} of the pool collude`,
  );
  return (
    risks.length > 0 && note(`The chance that colluders hold a majority: ${chances.join("; ")}.`)
  );
}
