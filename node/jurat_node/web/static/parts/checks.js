// What sets a check apart from another claim: whose words they are, and what the checker staked on.

import { h } from "../core/dom.js";
import { address, badge, card, note, person } from "./basics.js";
import { evidence } from "./evidence.js";

const STANDINGS = {
  refuted: ["Refuted", "bad"],
  unproven: ["Unproven", "warn"],
  upheld: ["Upheld", "good"],
  mixed: ["Mixed", "warn"],
  contested: ["Being checked", "info"],
};

export const CHECK_BALLOT = {
  question: "Does the evidence show that the quoted statement is true?",
  choices: {
    uphold: "Yes: uphold the statement",
    refute: "No: refute the statement",
    misquoted: "It was not said as quoted",
  },
};

/** The items of a byline. Only the checker says who spoke. */
export function attribution({ check, creator, verdict }) {
  const verb = verdict === "misquoted" ? "Wrongly attributed" : "Attributed";
  return [
    check.speaker && [`${verb} to `, h("bdi", check.speaker)],
    check.date,
    [`Checked as ${check.stance} by `, person(creator)],
  ];
}

export function explainCheck({ check, verdict, takes_answer }) {
  if (verdict) {
    if (check.has_checker_won === null) return null;
    return `The jury sided ${check.has_checker_won ? "with" : "against"} the checker.`;
  }
  const answering = takes_answer ? " Anyone, its speaker too, can take the other side." : "";
  return `Someone has staked that this statement is ${check.stance}, and a jury decides.${answering}`;
}

export function appearanceCard({ evidence: files, url }) {
  return card(
    "Where it is said to appear",
    url && h("a", { href: address("search", { q: url }) }, "What is known of that page"),
    evidence(files),
    !url && !files.length && note("The checker names no page and no file."),
  );
}

export function standingBadge({ standing }) {
  return standing !== "none" && h("div.row", "What it says: ", badge(...STANDINGS[standing]));
}

export function checkLink({ url, cid }) {
  return h("a.button", { href: address("check", { url, file: cid }) }, "Check a statement here");
}
