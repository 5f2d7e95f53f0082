// What the acting account can do about a claim now.

import { credits } from "../core/format.js";
import { isMe, send, session } from "../core/session.js";
import { read } from "../core/store.js";
import { card, deadline, note } from "./basics.js";
import { action, amountField, form, getDraft, textField } from "./forms.js";
import { ANY_FILE, ANY_TEXT, offer } from "./offers.js";
import { appealOutcomes, contestOutcomes, creatorOutcomes, reopeningOutcomes } from "./stakes.js";
import { filesField, sendWithFiles } from "./uploads.js";

const SETTLED = ["unchallenged", "upheld", "refuted", "undecided"];

export async function movesCard(claim) {
  if (!session.me) return null;
  const offers = [appeal, answer, challenge, bond, addition, reopening, retraction];
  const moves = await Promise.all(offers.map((each) => each(claim)));
  return moves.some(Boolean) && card("What you can do", moves);
}

/** Whether the acting account has lost this challenge, and may still appeal. */
function mayAppeal({ appeal: open }) {
  return Boolean(open) && (!open.appellant || isMe(open.appellant));
}

async function challenge(claim) {
  const isIn = (each) => each.stakes.some((stake) => isMe(stake.owner));
  if (!claim.takes_challenges || isMe(claim.creator) || claim.challenges.some(isIn)) return null;
  const label = `Stake ${credits(claim.bond)} and challenge`;
  const stakes = await contestOutcomes(claim, claim.bond);
  return offer(
    "Challenge this claim",
    "claim.challenge",
    sample(claim),
    statementForm(claim, "claim.challenge", "Why is the claim wrong?", label, stakes),
  );
}

async function appeal(claim) {
  const lost = claim.challenges.find(mayAppeal);
  if (!lost) return null;
  const draft = getDraft(`appeal ${lost.id}`);
  const submit = ({ text }) => send("claim.appeal", { claim: claim.id, text });
  return offer(
    "Appeal the verdict",
    "claim.appeal",
    sample(claim),
    note(
      "A larger jury hears the same evidence. The time to appeal ends ",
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
  const waiting = claim.takes_answer && claim.challenges.at(-1);
  if (!waiting || isMe(waiting.challenger)) return null;
  const { amount } = waiting.stakes[0];
  const label = `Stake ${credits(amount)} and answer`;
  const stakes = await contestOutcomes(claim, amount);
  return offer(
    "Answer the reopening",
    "claim.answer",
    sample(claim),
    statementForm(claim, "claim.answer", "Why should the verdict stand?", label, stakes),
  );
}

async function reopening(claim) {
  if (!SETTLED.includes(claim.status)) return null;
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
  const isMine = (each) => each.takes_evidence && each.stakes.some((stake) => isMe(stake.owner));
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

function sample(claim) {
  return { claim: claim.id, text: ANY_TEXT };
}

function statementForm(claim, kind, question, label, stakes) {
  const draft = getDraft(`${kind} ${claim.id}`);
  const submit = async ({ text }) =>
    sendWithFiles(draft, (evidence) =>
      send(kind, { claim: claim.id, text, evidence }, draft.account),
    );
  return form(
    draft,
    { label, done: "It is on the record.", submit },
    textField(draft, "text", question),
    filesField(draft),
    stakes,
  );
}
