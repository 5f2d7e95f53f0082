// One claim, and the whole of its case.

import { h } from "../core/dom.js";
import { credits } from "../core/format.js";
import { readPages } from "../core/store.js";
import { ballotCard } from "../parts/ballots.js";
import {
  card,
  columns,
  headline,
  meta,
  moment,
  note,
  person,
  section,
  topicLink,
  webLink,
} from "../parts/basics.js";
import { spamCard } from "../parts/betting.js";
import { caseCards, describeVotes, juryCards } from "../parts/challenges.js";
import { appearanceCard, attribution } from "../parts/checks.js";
import { revisionNotes } from "../parts/corrections.js";
import { moneyCard, readHistory, timelineCard } from "../parts/history.js";
import { list, readList } from "../parts/lists.js";
import { movesCard } from "../parts/moves.js";
import { shareButton } from "../parts/sharing.js";
import { claimBadges, claimItem } from "../parts/summaries.js";
import { verdictCard } from "../parts/verdict.js";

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
    moment(claim.time),
    bond,
    topicLink(claim.topic),
    webLink(claim.url),
  );
  const sitting = claim.challenges.find((each) => each.status === "hearing")?.hearings.at(-1);
  const main = [
    revisionNotes(claim),
    verdictCard(claim, reviews.items, history),
    claim.check && appearanceCard(claim),
    caseCards(claim),
    ballotCard(claim.panels, describeVotes(sitting, claim)),
    moves,
    juryCards(claim, reviews.items),
    moneyCard(history, claim.id),
    claim.same_content.length > 0 &&
      section("Verdicts on the same words", list({ items: claim.same_content }, claimItem)),
  ];
  const side = [claim.verdict && exportsCard(claim), timelineCard(history), spam];
  const badges = [claimBadges(claim), shareButton("claim", claim.id)];
  return [headline(badges, claim.text, byline), columns(main, side)];
}

async function readClaim(id) {
  const pages = await readPages("claim_get", { claim: id });
  const panels = pages.flatMap((page) => page.panels).sort((a, b) => a.round - b.round);
  return { ...pages[0], challenges: pages.flatMap((page) => page.challenges), panels };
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
