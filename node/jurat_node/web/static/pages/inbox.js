// What the acting account has to do, by when, and what missing it costs.

import { gateway } from "../core/door.js";
import { h } from "../core/dom.js";
import { count, credits, excerpt, nameOf } from "../core/format.js";
import {
  actAs,
  countDuties,
  isMe,
  needsPerson,
  readDuties,
  send,
  session,
} from "../core/session.js";
import { read } from "../core/store.js";
import { PURPOSES, recusal, revealing } from "../parts/ballots.js";
import {
  badge,
  card,
  columns,
  deadline,
  empty,
  facts,
  heading,
  moment,
  section,
} from "../parts/basics.js";
import { howToEnter } from "../parts/entering.js";
import { action } from "../parts/forms.js";
import { list, readList } from "../parts/lists.js";
import { assignmentCard, readAssignments } from "../parts/reviews.js";
import { serviceCard } from "../parts/service.js";
import { stepsCard } from "../parts/steps.js";
import { claimItem, marketTitle, postTitle } from "../parts/summaries.js";
import { status } from "../parts/words.js";

const TITLES = {
  claims: async (claim) => (await read("claim_get", { claim, limit: 1 })).text,
  posts: async (post) => postTitle(await read("post_get", { post })),
  motions: async (motion) => (await read("motion_get", { motion })).text,
  markets: async (subject) => marketTitle(await read("market_get", { subject })),
};
const TASKS = {
  "ballot.release": "Open the ballots that jurors left with you",
  "beacon.keys": "Publish your keys for random draws",
  "beacon.deal": "Contribute to a random draw",
  "beacon.share": "Reveal your part of a random draw",
  "beacon.commit": "Contribute to a random draw",
  "beacon.reveal": "Reveal your part of a random draw",
  "recovery.object": "Your guardians are moving your account to another key",
};
const MOVES = {
  "claim.evidence": ["You can add evidence", "Read the challenge"],
  "claim.appeal": ["You can appeal", "Read the verdict"],
  "claim.ready": ["The other side is ready", "See the case"],
  "claim.challenge": ["You can challenge again", "See the claim"],
  "claim.answer": ["You can answer a reopening", "Read the new evidence"],
};
const COMING_MOVE = ["Your bond is before a jury", "Follow the case"];
const CARDS = { ballot: seatCard, claim: moveCard, market: flagCard };

export async function inboxPage() {
  const head = heading("Inbox", "What is asked of you, by when, and what missing it costs.");
  if (!session.me)
    return [head, empty("No account is acting", ["To see your duties, ", howToEnter()])];
  const [duties, assignments, cases] = await Promise.all([
    readDuties(session.me),
    readAssignments(),
    readList("open_case_list", { account: session.me.address }),
  ]);
  const cards = await Promise.all([
    ...duties.map((duty) => (CARDS[duty.kind.split(".")[0]] ?? dutyCard)(duty)),
    ...assignments.map(async (each) =>
      assignmentCard(each, excerpt(await TITLES.claims(each.case))),
    ),
  ]);
  const nothing = empty(
    "Nothing is waiting for you",
    "When you are drawn for a jury or a review, or are challenged, it appears here.",
  );
  return [
    head,
    columns(
      [cards.length ? cards : nothing, casesSection(cases)],
      await Promise.all([stepsCard({ urges: true }), othersCard(), serviceCard()]),
    ),
  ];
}

async function seatCard(duty) {
  const panel = await read("panel_get", { case: duty.subject });
  const { task, path } = PURPOSES[panel.purpose];
  const href = `#/${path}/${duty.subject}`;
  return h(
    "section.card",
    { key: duty.subject, class: needsPerson(duty) && "urgent" },
    h(
      "div.row",
      h("h2", duty.is_automatic ? "Open your ballot" : task),
      status("phase", panel.phase),
      automatic(duty),
    ),
    h("a.title", { href, dir: "auto" }, excerpt(await TITLES[path](duty.subject))),
    terms(gateway && duty.is_automatic ? { ...duty, explanation: null } : duty),
    gateway && revealing(panel),
    !duty.is_automatic &&
      h("div.row", h("a.button.primary", { href }, "Read and vote"), recusal(panel)),
  );
}

async function moveCard(duty) {
  const href = `#/claims/${duty.subject}`;
  const isComing = duty.status === "coming";
  const [title, link] = isComing ? COMING_MOVE : MOVES[duty.kind];
  return h(
    "section.card",
    { key: `${duty.kind} ${duty.subject}` },
    h("div.row", h("h2", title), badge(isComing ? "Nothing to do yet" : "Your choice", "info")),
    h("a.title", { href, dir: "auto" }, excerpt(await TITLES.claims(duty.subject))),
    terms(duty),
    h("div.row", h("a.button", { href }, link)),
  );
}

async function flagCard(duty) {
  const href = `#/markets/${duty.subject}`;
  return h(
    "section.card",
    { key: `${duty.kind} ${duty.subject}` },
    h("div.row", h("h2", "You can answer a flag"), badge("Your choice", "info")),
    h("a.title", { href, dir: "auto" }, excerpt(await TITLES.markets(duty.subject))),
    terms(duty),
    h("div.row", h("a.button", { href }, "See the market")),
  );
}

function casesSection({ items, more }) {
  const claims = [...new Map(items.map(({ claim }) => [claim.id, claim])).values()];
  return claims.length > 0 && section("Your open cases", list({ items: claims, more }, claimItem));
}

function dutyCard(duty) {
  const object = () => send(duty.kind);
  return h(
    "section.card",
    h("div.row", h("h2", TASKS[duty.kind] ?? duty.kind), automatic(duty)),
    terms(duty),
    duty.kind === "recovery.object" && action("Stop the move", object, "The move is stopped."),
  );
}

function automatic(duty) {
  if (duty.failure) return badge("Your node is failing at this", "bad");
  return duty.is_automatic && !gateway && badge("Your node does this", "good");
}

function terms({ status, due, penalty, consequence, explanation, failure }) {
  const when = status === "coming" ? " at the earliest" : [", ", moment(due.expected)];
  return [
    failure && h("p.callout.bad", failure),
    explanation && h("p", explanation),
    facts({
      Deadline: [deadline(due), when],
      [status === "owed" ? "Penalty" : "At stake"]:
        penalty === "0" ? "No credits" : credits(penalty),
      "If you miss it": consequence,
    }),
  ];
}

async function othersCard() {
  const others = session.accounts.filter((each) => !isMe(each));
  const counts = await Promise.all(others.map(countDuties));
  const buttons = others.map((each, index) => {
    const label = `${nameOf(each)}: ${count(counts[index], "duty", "duties")}`;
    return counts[index] > 0 && h("button.button", { onclick: () => actAs(each.address) }, label);
  });
  return buttons.some(Boolean) && card("Other accounts on this node", h("div.row", buttons));
}
