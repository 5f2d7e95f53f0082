// Voting on a panel, and stepping down from it.

import { gateway } from "../core/door.js";
import { h } from "../core/dom.js";
import { credits, period } from "../core/format.js";
import { callAsMe, isMe, send } from "../core/session.js";
import { deadline, note } from "./basics.js";
import { CHECK_BALLOT } from "./checks.js";
import { action, choice, form, getDraft, textField } from "./forms.js";

const APPROVAL = { approve: "Approve", reject: "Reject" };
const POST_REVIEW = {
  task: "Review a post",
  question: "Does this post belong in the feed, by the community's charter?",
  choices: APPROVAL,
  path: "posts",
};
const MOTION = { question: "Should this be granted?", choices: APPROVAL, path: "motions" };

export const PURPOSES = {
  contest: {
    task: "Judge a claim",
    question: "Does the evidence show that the claim is true?",
    choices: { uphold: "Yes: uphold the claim", refute: "No: refute the claim" },
    path: "claims",
    needsAssessment: true,
  },
  audit: {
    task: "Audit a market",
    question: "Is this spam, a scam or an impersonation?",
    choices: { clean: "It is clean", spam: "It is spam" },
    path: "markets",
  },
  "post.first_stage": POST_REVIEW,
  "post.second_stage": POST_REVIEW,
  "post.only_stage": POST_REVIEW,
  "post.appeal": {
    ...POST_REVIEW,
    task: "Hear an appeal",
    choices: { restore: "Put it in the feed", uphold: "Keep it out" },
  },
  "community.proposal": { ...MOTION, task: "Decide a proposal" },
  "community.rating_appeal": { ...MOTION, task: "Decide an appeal of a rating" },
};

/** The ballot, if the acting account has a seat on one of these panels. */
export function ballotCard(panels, guidance) {
  const panel = panels.find((each) => each.phase === "sealing");
  const seat = panel?.seats.find((each) => isMe(each.juror));
  if (seat?.status === "sealed") {
    return h("p.callout.info", describeSealing(panel, seat.is_escrowed));
  }
  if (seat?.status !== "seated") return null;
  const loss = describeLoss(panel);
  return h(
    "section.card.urgent",
    h("h2", "Your ballot"),
    note("Voting ends ", deadline(panel.due), `. If you miss it, you lose your ${loss}.`),
    guidance,
    ballotForm(panel),
    h("div.row", note("Do you have an interest in this case?"), recusal(panel)),
  );
}

function describeLoss({ juror_bond }) {
  return juror_bond === "0" ? "seat" : `bond of ${credits(juror_bond)}`;
}

function describeSealing(panel, isEscrowed = Boolean(panel.custody)) {
  if (isEscrowed) {
    return "Your ballot is sealed. You need not stay online: it opens once all have voted.";
  }
  const [advice, who] = gateway
    ? ["Come back to your inbox", "you have"]
    : ["Keep your node running", "it has"];
  const task = `${who} ${period(panel.reveal_period)} to open your ballot`;
  const loss = `or you lose your ${describeLoss(panel)}`;
  return `Your ballot is sealed. ${advice}: once all have voted, ${task}, ${loss}.`;
}

/** For a voter at a gateway, whose ballot no node of their own opens. */
export function revealing(panel) {
  const seat = panel.seats.find((each) => isMe(each.juror));
  if (seat?.status !== "sealed") return null;
  if (panel.phase === "sealing") return h("p", describeSealing(panel, seat.is_escrowed));
  const reveal = () => callAsMe("ballot_reveal", { case: panel.id });
  return [
    seat.is_escrowed && h("p", "Its custodians should open it soon. If they do not, you can."),
    action("Open my ballot", reveal, "Your ballot is open.", { subject: panel.id }),
  ];
}

export function recusal(panel) {
  const ask = "Give up this seat? It costs nothing, and an alternate takes your place.";
  const recuse = () => send("ballot.recuse", { panel: panel.id });
  return action("Step down", recuse, "You have stepped down.", { ask, subject: panel.id });
}

function ballotForm(panel) {
  const isCheck = panel.tally.some((each) => each.choice === "misquoted");
  const purpose = { ...PURPOSES[panel.purpose], ...(isCheck && CHECK_BALLOT) };
  const { question, choices, needsAssessment = false } = purpose;
  const draft = getDraft(`ballot ${panel.id}`);
  const submit = (values) => callAsMe("ballot_cast", { case: panel.id, ...values });
  const required = needsAssessment && draft.values.choice !== "abstain";
  const hint = needsAssessment
    ? "Published with your vote. Your pay depends on how reviewers rate it, not on how you vote."
    : "Optional, and published with your vote.";
  return form(
    draft,
    { label: "Seal my ballot", done: describeSealing(panel), submit },
    choice(draft, "choice", question, { ...choices, abstain: "Abstain" }),
    textField(draft, "assessment", "Your assessment", { hint, required }),
  );
}
