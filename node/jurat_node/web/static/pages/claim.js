// One claim, and the whole of its case.

import { h } from "../core/dom.js";
import { credits } from "../core/format.js";
import { readPages } from "../core/store.js";
import { ballotCard } from "../parts/ballots.js";
import {
  card,
  columns,
  deadline,
  facts,
  headline,
  meta,
  note,
  person,
  section,
  webLink,
} from "../parts/basics.js";
import { spamCard } from "../parts/betting.js";
import { additions, challengeCard, describeVotes, juryCards } from "../parts/challenges.js";
import { appearanceCard, attribution, explainCheck } from "../parts/checks.js";
import { revisionNotes } from "../parts/corrections.js";
import { evidence } from "../parts/evidence.js";
import { moneyCard, readHistory, timelineCard } from "../parts/history.js";
import { list, readList } from "../parts/lists.js";
import { movesCard } from "../parts/moves.js";
import { claimBadges, claimItem } from "../parts/summaries.js";

const STAGES = ["Published", "Challenged", "Jury", "Verdict", "Paid out"];
const ENDINGS = {
  retracted: "Retracted",
  unchallenged: "Never challenged",
  conceded: "Conceded by its author",
};
const RULINGS = {
  upheld: ["Upheld by a jury", "good"],
  refuted: ["Refuted by a jury", "bad"],
  unproven: ["Unproven", "warn"],
  misquoted: ["Misquoted"],
  undecided: ["Undecided"],
};
const MEANINGS = {
  unbonded: "Its author has staked nothing on it, so it cannot be challenged.",
  open: "Anyone who thinks it wrong can stake against it.",
  contested: "Someone has staked against it, and a jury decides.",
  unchallenged: "Nobody staked against it in time, which does not make it true.",
  undecided: "The jury was too divided for either side to win.",
  unproven: "The evidence did not show it to be true, but no majority found it false.",
  misquoted: "It was not said as quoted. That makes it neither true nor false.",
  conceded: "Its author gave it up under challenge, and lost the bond. That is no verdict.",
  retracted: "Its author took it back.",
};

export async function claimPage({ id }) {
  const claim = await readClaim(id);
  const [history, reviews, moves, spam] = await Promise.all([
    readHistory(claim.id),
    readList("review_list", { case: claim.id }, 500),
    movesCard(claim),
    spamCard({ subject: claim.id }),
  ]);
  const bond = claim.bond !== "0" && `Bond of ${credits(claim.bond)}`;
  const byline = meta(
    ...(claim.check ? attribution(claim) : [["Claimed by ", person(claim.creator)]]),
    bond,
    claim.topic,
    webLink(claim.url),
  );
  const sitting = claim.challenges.find((each) => each.status === "hearing")?.hearings.at(-1);
  const main = [
    revisionNotes(claim),
    standing(claim),
    claim.check ? appearanceCard(claim) : evidenceCard(claim),
    claim.challenges.map(challengeCard),
    ballotCard(claim.panels, describeVotes(sitting, claim)),
    moves,
    juryCards(claim, reviews.items),
    moneyCard(history, claim.id),
    claim.same_content.length > 0 &&
      section("Verdicts on the same words", list({ items: claim.same_content }, claimItem)),
  ];
  const side = [claim.verdict && exportsCard(claim), timelineCard(history), spam];
  return [headline(claimBadges(claim), claim.text, byline), columns(main, side)];
}

async function readClaim(id) {
  const pages = await readPages("claim_get", { claim: id });
  const panels = pages.flatMap((page) => page.panels).sort((a, b) => a.round - b.round);
  return { ...pages[0], challenges: pages.flatMap((page) => page.challenges), panels };
}

function standing(claim) {
  const open = claim.challenges.find((each) => ["hearing", "decided"].includes(each.status));
  const latest = open ?? claim.challenges.findLast((each) => each.status !== "dismissed");
  const [ruling, tone] = RULINGS[claim.verdict] ?? [ENDINGS[claim.status] ?? "No verdict yet"];
  return h(
    "section.card.standing",
    { class: tone },
    h("h2", ruling),
    h("p", claim.check && !claim.verdict ? explainCheck(claim) : explain(claim)),
    latest && latest.status !== "conceded" && progress(latest, claim),
    facts({
      "Challenges close": claim.takes_challenges && deadline(claim.filing_ends),
      "Next hearing": deadline(claim.next_hearing),
      "The hearing is over, at the latest": deadline(open?.hearings.at(-1).ends),
      "Appeals close": deadline(open?.appeal?.ends),
      "Bonds are paid out": deadline(open?.settles),
      "Left of the bond": !["0", claim.bond].includes(claim.at_risk) && credits(claim.at_risk),
    }),
  );
}

function explain(claim) {
  const hearings = claim.challenges.flatMap((challenge) => challenge.hearings);
  const last = hearings.findLast((hearing) => hearing.verdict === claim.verdict);
  if (claim.awaits_spot_check) return "Nobody challenged it, but the lot may send it to a jury.";
  if (claim.status === "contested" && !claim.verdict && claim.challenges[0].is_spot_check) {
    return "Nobody challenged it, but the lot sent it to a jury, which decides.";
  }
  if (!claim.verdict || !last) return MEANINGS[claim.status];
  if (last.uphold + last.refute + last.misquoted === 0) {
    return "No jury was found, or none that voted. Nobody lost.";
  }
  const third = last.misquoted ? `, and ${last.misquoted} found it misquoted` : "";
  const votes = `${last.uphold} voted to uphold it and ${last.refute} to refute it${third}.`;
  const finality = claim.is_final
    ? "This is beyond appeal."
    : "The case is not over, so this can still change.";
  const tally = `Of ${last.seats} jurors drawn by lot, ${votes}`;
  const outcome = claim.check && explainCheck(claim);
  return [MEANINGS[claim.verdict], tally, outcome, finality].filter(Boolean).join(" ");
}

function progress({ status, hearings }, { check }) {
  const reached = { queued: 1, hearing: hearings.length ? 2 : 1, decided: 3, settled: 4 }[status];
  const steps = (check ? STAGES.with(1, "Answers") : STAGES).map((title, index) =>
    h(
      "li",
      { class: index <= reached && "done", "aria-current": index === reached && "step" },
      title,
    ),
  );
  return h("ol.progress", steps);
}

function evidenceCard(claim) {
  const isBare = !claim.evidence.length && !claim.additions.length;
  return card(
    "Evidence for the claim",
    isBare && note("Its author has given no files."),
    evidence(claim.evidence),
    additions(claim.additions),
  );
}

function exportsCard({ id }) {
  const link = (selector, href, name, title) =>
    h(selector, { href, download: `${id.slice(0, 12)}-${name}` }, title);
  return card(
    "Take the verdict with you",
    note(
      "Anyone can check the proof with ",
      h("code", "jurat proof verify"),
      " and the genesis file, offline.",
    ),
    link("a.button", `/proofs/${id}.json`, "proof.json", "Download the proof"),
    link("a", `/claimreviews/${id}.jsonld`, "review.jsonld", "ClaimReview, for search engines"),
    link("a", `/histories/${id}.jsonld`, "history.jsonld", "The case's history, in PROV-O"),
  );
}
