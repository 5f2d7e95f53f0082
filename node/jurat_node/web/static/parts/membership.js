// The acting account's place in a community.

import { h } from "../core/dom.js";
import { send, session } from "../core/session.js";
import { read, unless } from "../core/store.js";
import { card, deadline, facts, go, note } from "./basics.js";
import { action, form, getDraft, textField } from "./forms.js";
import { ANY_TEXT, ifAllowed, offer } from "./offers.js";

const TIERS = { editor: "Editor", upper: "Top 30%", lower: "Member" };
const FULL_RATING = 800;

/** Null unless the acting account is a member now. */
export async function readMembership(community) {
  if (!session.me) return null;
  const account = session.me.address;
  const member = await unless("not_a_member", read("member_get", { community, account }));
  return member?.presence === "left" ? null : member;
}

export function describeTier(member) {
  return member.presence === "active" ? (TIERS[member.tier] ?? TIERS.lower) : "Away";
}

export async function membershipCard({ id }, member) {
  if (!session.me) return null;
  const act = (label, verb, done, options) =>
    action(label, () => send(`community.${verb}`, { community: id }), done, options);
  if (!member) {
    return card(
      "Take part",
      note("Members can post, and are drawn now and then to review the posts of others."),
      await ifAllowed(
        "community.join",
        { community: id },
        act("Join", "join", "You are a member.", { tone: "primary" }),
      ),
    );
  }
  const proposal = { community: id, text: ANY_TEXT, charter: ANY_TEXT };
  const appeal = { community: id, reason: ANY_TEXT };
  return card(
    "Your membership",
    facts({
      Standing: describeTier(member),
      Rating: member.rating.toFixed(1),
      "Next post": deadline(member.next_post) ?? "Now",
    }),
    h(
      "div.row",
      member.presence === "active"
        ? act("Pause reviewing", "pause", "You will not be drawn.")
        : act("Resume reviewing", "resume", "You can be drawn again."),
      act("Leave", "leave", "You have left. Your rating is kept."),
    ),
    await offer("Make a proposal", "community.propose", proposal, proposalForm(id)),
    member.initial_rating < FULL_RATING &&
      !member.rating_appeal &&
      (await offer("Appeal your rating", "community.appeal_rating", appeal, appealForm(id))),
  );
}

function proposalForm(community) {
  const draft = getDraft(`proposal ${community}`);
  const submit = ({ text, charter }) =>
    move("community.propose", { community, text, charter: charter || null });
  return form(
    draft,
    { label: "Put it to the editors", done: "Your proposal is made.", submit },
    textField(draft, "text", "What should change, and why?"),
    textField(draft, "charter", "New charter", { hint: "Optional.", required: false }),
  );
}

function appealForm(community) {
  const draft = getDraft(`rating ${community}`);
  const submit = ({ reason }) => move("community.appeal_rating", { community, reason });
  return form(
    draft,
    { label: "Appeal", done: "Your appeal is filed.", submit },
    textField(draft, "reason", `Why should you start at ${FULL_RATING}?`),
  );
}

async function move(kind, payload) {
  go(`motions/${(await send(kind, payload)).id}`);
}
