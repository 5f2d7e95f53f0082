// What the acting account can do about a claim now.

import { credits } from "../core/format.js";
import { isMe, send, session } from "../core/session.js";
import { read } from "../core/store.js";
import { card, deadline, fold, note } from "./basics.js";
import { correction } from "./corrections.js";
import { action, amountField, form, getDraft, textField } from "./forms.js";
import { ANY_FILE, ANY_TEXT, offer, wouldWork } from "./offers.js";
import { appealOutcomes, contestOutcomes, creatorOutcomes, reopeningOutcomes } from "./stakes.js";
import { filesField, sendWithFiles } from "./uploads.js";

export async function movesCard(claim) {
  if (!session.me) return null;
  const offers = [
    appeal,
    waiver,
    answer,
    challenge,
    bond,
    addition,
    readiness,
    concession,
    reopening,
    correction,
    retraction,
  ];
  const moves = await Promise.all(offers.map((each) => each(claim)));
  return moves.some(Boolean) && card("What you can do", moves);
}

/** Whether the acting account has lost this challenge, and may still appeal. */
function mayAppeal({ appeal: open }) {
  return Boolean(open) && (!open.appellant || open.speakers.some(isMe));
}

async function challenge(claim) {
  const isIn = (each) => each.stakes.some((stake) => isMe(stake.owner));
  if (!claim.takes_challenges || isMe(claim.creator)) return null;
  const isAgain = claim.challenges.some(isIn);
  if (isAgain && !(await wouldWork("claim.challenge", sample(claim)))) return null;
  const label = `Stake ${credits(claim.bond)} and challenge`;
  const stakes = await contestOutcomes(claim, claim.bond, claim.at_risk);
  return offer(
    isAgain ? "File your challenge again" : "Challenge this claim",
    "claim.challenge",
    sample(claim),
    statementForm(claim, "claim.challenge", "Why is the claim wrong?", label, stakes),
  );
}

async function appeal(claim) {
  const lost = claim.challenges.find(mayAppeal);
  if (!lost) return null;
  // Where anyone may appeal, those who won still may not.
  const hasWon = (stake) => isMe(stake.owner) && !lost.appeal.speakers.some(isMe);
  if (lost.stakes.some(hasWon)) return null;
  const draft = getDraft(`appeal ${lost.id}`);
  const submit = ({ text }) => send("claim.appeal", { claim: claim.id, text });
  return offer(
    "Appeal the verdict",
    "claim.appeal",
    sample(claim),
    note(
      "A new jury hears the same evidence. The time to appeal ends ",
      deadline(lost.appeal.ends),
      ".",
    ),
    form(
      draft,
      {
        label: `Stake ${credits(lost.appeal.bond)} and appeal`,
        done: "Your appeal is filed.",
        submit,
      },
      textField(draft, "text", "What did the jury get wrong?"),
      await appealOutcomes(claim, lost),
    ),
  );
}

async function answer(claim) {
  const waiting = claim.challenges.at(-1);
  const isWaiting = (claim.check || waiting?.is_reopening) && waiting.status === "queued";
  if (!isWaiting || waiting.stakes.some((stake) => isMe(stake.owner))) return null;
  // One who won before can take the place of a stranger who has answered.
  if (!claim.takes_answer && !(await wouldWork("claim.answer", sample(claim)))) return null;
  const { amount } = waiting.stakes[0];
  const label = `Stake ${credits(amount)} and answer`;
  const stakes = await contestOutcomes(claim, amount);
  const [title, question] = waiting.is_reopening
    ? ["Answer the reopening", "Why should the verdict stand?"]
    : ["Answer the check", "Why is the checker wrong?"];
  return offer(
    title,
    "claim.answer",
    sample(claim),
    statementForm(claim, "claim.answer", question, label, stakes),
  );
}

async function reopening(claim) {
  if (!claim.reopening_bond) return null;
  const stakes = await reopeningOutcomes(claim);
  return offer(
    "Reopen it with new evidence",
    "claim.reopen",
    { ...sample(claim), evidence: [ANY_FILE] },
    note("This needs a file that nobody has cited on this claim. Past payouts stand."),
    statementForm(claim, "claim.reopen", "What is new?", "Stake and reopen", stakes),
  );
}

function addition(claim) {
  const isMine = ({ takes_evidence, stakes, voices }) =>
    takes_evidence && [...stakes.map((stake) => stake.owner), ...voices].some(isMe);
  const isCreator = isMe(claim.creator) && claim.challenges.some((each) => each.takes_evidence);
  const isOpen = isMe(claim.creator) && claim.status === "open";
  if (!isOpen && !isCreator && !claim.challenges.some(isMine)) return null;
  return offer(
    "Add evidence",
    "claim.evidence",
    sample(claim),
    statementForm(claim, "claim.evidence", "What does it show?", "Add to the case"),
  );
}

async function bond(claim) {
  if (claim.status !== "unbonded" || !isMe(claim.creator)) return null;
  const draft = getDraft(`bond ${claim.id}`);
  const submit = (values) => send("claim.bond", { claim: claim.id, bond: values.bond });
  const { min_bond } = (await read("network_params")).claims;
  return offer(
    "Back it with a bond",
    "claim.bond",
    { claim: claim.id, bond: min_bond },
    form(
      draft,
      { label: "Stake the bond", done: "Your claim is bonded.", submit },
      amountField(draft, "bond", "Bond, in credits"),
      await creatorOutcomes(draft.values.bond),
    ),
  );
}

function retraction(claim) {
  const isUntouched = ["open", "unbonded"].includes(claim.status) && !claim.challenges.length;
  if (!isUntouched || !isMe(claim.creator)) return null;
  const retract = () => send("claim.retract", { claim: claim.id });
  const ask = "Retract this claim? That cannot be undone.";
  return offer(
    "Take it back",
    "claim.retract",
    { claim: claim.id },
    note("The claim stays on record as retracted, and any bond comes back to you."),
    action("Retract the claim", retract, "The claim is retracted.", { ask }),
  );
}

function readiness(claim) {
  return shortcut(claim, "claim.ready", {
    title: "Call the jury sooner",
    effect: "Once both sides are ready, the jury is called and no more evidence can be added.",
    label: "I am ready",
    done: "You are ready for the jury.",
    ask: "Are you ready? If the other side is too, you can add no more evidence.",
  });
}

function concession(claim) {
  const bond = credits(claim.at_risk === "0" || !isMe(claim.creator) ? claim.bond : claim.at_risk);
  return shortcut(claim, "claim.concede", {
    title: "Give up the case",
    effect: `You lose your bond of ${bond}, as you would before a jury, but there is no verdict.`,
    label: "Concede",
    done: "You have conceded.",
    ask: `Concede, and lose ${bond}? That cannot be undone.`,
  });
}

function waiver(claim) {
  return shortcut(claim, "claim.waive", {
    title: "Accept the verdict",
    effect: "You give up your appeal. Once your whole side has, the bonds are paid out.",
    label: "Waive the appeal",
    done: "You have waived the appeal.",
    ask: "Give up your appeal? That cannot be undone.",
  });
}

/** An act that ends a case sooner. */
async function shortcut(claim, kind, { title, effect, label, done, ask }) {
  const payload = { claim: claim.id };
  if (claim.status !== "contested" || !(await wouldWork(kind, payload))) return null;
  const run = () => send(kind, payload);
  return fold(title, note(effect), action(label, run, done, { ask }));
}

function sample(claim) {
  return { claim: claim.id, text: ANY_TEXT };
}

function statementForm(claim, kind, question, label, stakes) {
  const draft = getDraft(`${kind} ${claim.id}`);
  const submit = ({ text }) =>
    sendWithFiles(draft, kind, (evidence) => ({ claim: claim.id, text, evidence }));
  return form(
    draft,
    { label, done: "It is on the record.", submit },
    textField(draft, "text", question),
    filesField(draft),
    stakes,
  );
}
