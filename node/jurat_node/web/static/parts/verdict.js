// Where a claim stands: the verdict, how the juries came to it, and their reasons.

import { h } from "../core/dom.js";
import { count, credits, excerpt } from "../core/format.js";
import { badge, deadline, facts, meta, moment, note, person, written } from "./basics.js";
import { explainCheck } from "./checks.js";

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
  undecided: ["Undecided"],
  misquoted: ["Misquoted"],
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
/** The vote that makes each verdict. */
const VOTES = { upheld: "uphold", refuted: "refute", unproven: "refute", misquoted: "misquoted" };
const CHOICES = {
  uphold: "voted to uphold",
  refute: "voted to refute",
  misquoted: "found it misquoted",
};
const SOUNDNESS = { yes: 1, neutral: 0, no: -1 };
const LEADING_REASONS = 2;
const REASON_CHARACTERS = 400;

export function verdictCard(claim, reviews, history) {
  const open = claim.challenges.find((each) => ["hearing", "decided"].includes(each.status));
  const latest = open ?? claim.challenges.findLast((each) => each.status !== "dismissed");
  const [ruling, tone] = RULINGS[claim.verdict] ?? [ENDINGS[claim.status] ?? "No verdict yet"];
  const rulings = listRulings(claim);
  const last = rulings.findLast((each) => each.verdict === claim.verdict);
  return h(
    "section.card.standing",
    { class: tone },
    h("div.row", h("h2", ruling), last?.overturned && badge(`Was ${last.overturned}`, "warn")),
    h("p", explain(claim, last)),
    last && reasons(last, reviews),
    rulings.length > 1 && course(rulings, history),
    latest && !["conceded", "settled"].includes(latest.status) && progress(latest, claim),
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

/** The hearings that have ended, in the order heard, each with the verdict that it met. */
function listRulings({ challenges, panels }) {
  const rulings = challenges
    .flatMap((challenge) => challenge.hearings.map((hearing) => ({ ...hearing, challenge })))
    .filter((each) => each.verdict)
    .map((each) => ({ ...each, panel: panels.find((panel) => panel.id === each.panel) }))
    .sort((a, b) => a.panel.round - b.panel.round);
  let standing = null;
  for (const ruling of rulings) {
    ruling.before = standing;
    if (ruling.verdict === "undecided") continue;
    ruling.overturned = standing !== ruling.verdict && standing;
    standing = ruling.verdict;
  }
  return rulings;
}

function explain(claim, last) {
  if (claim.check && !claim.verdict) return explainCheck(claim);
  if (claim.awaits_spot_check) return "Nobody challenged it, but the lot may send it to a jury.";
  if (claim.status === "contested" && !claim.verdict && claim.challenges[0].is_spot_check) {
    return "Nobody challenged it, but the lot sent it to a jury, which decides.";
  }
  if (!last) return MEANINGS[claim.status];
  if (!hasVotes(last)) return "No jury was found, or none that voted. Nobody lost.";
  const finality = claim.is_final
    ? "This is beyond appeal."
    : "The case is not over, so this can still change.";
  const tally = `Of ${last.seats} jurors drawn by lot, ${describeTally(last)}.`;
  return [MEANINGS[claim.verdict], tally, claim.check && explainCheck(claim), finality]
    .filter(Boolean)
    .join(" ");
}

function hasVotes({ uphold, refute, misquoted }) {
  return Boolean(uphold || refute || misquoted);
}

function describeTally({ uphold, refute, misquoted }) {
  const third = misquoted ? `, and ${misquoted} found it misquoted` : "";
  return `${uphold} voted to uphold it and ${refute} to refute it${third}`;
}

/** Those that reviewers found soundest, and one from the other side. */
function reasons({ panel, verdict }, reviews) {
  const rate = ({ juror }) =>
    reviews
      .filter((each) => each.panel === panel.id && each.juror.address === juror.address)
      .flatMap((each) => each.ratings)
      .reduce((sum, rating) => sum + SOUNDNESS[rating], 0);
  const seats = panel.seats
    .filter((seat) => seat.status === "voted" && seat.assessment)
    .sort((a, b) => rate(b) - rate(a));
  const isDecided = verdict in VOTES;
  const isLeading = (seat) => seat.choice === (VOTES[verdict] ?? "uphold");
  const leading = seats.filter(isLeading).slice(0, isDecided ? LEADING_REASONS : 1);
  const other = seats.find((seat) => !isLeading(seat));
  const quote = (seat, role) =>
    h(
      "blockquote",
      written(excerpt(seat.assessment, REASON_CHARACTERS), { hasLinks: false }),
      meta(person(seat.juror), role),
    );
  return (
    seats.length > 0 && [
      h("h3", "The jurors' reasons"),
      leading.map((seat) => quote(seat, CHOICES[seat.choice])),
      other && quote(other, isDecided ? "dissenting" : CHOICES[other.choice]),
    ]
  );
}

function course(rulings, history) {
  const verdicts = (history?.items ?? []).filter((event) => event.kind === "claim.verdict");
  const steps = rulings.map((ruling) => {
    const { appeals, challenge } = ruling;
    const spoken = verdicts.find(
      ({ fields }) => fields.challenge === challenge.id && fields.appeals === appeals,
    );
    return h(
      "li",
      h("p", occasion(ruling), outcome(ruling)),
      ruling.pooled && note(describePooling(ruling.pooled)),
      spoken && moment(spoken.time),
    );
  });
  return [h("h3", "How it got here"), h("ol.timeline", steps)];
}

function occasion({ appeals, challenge }) {
  if (appeals) {
    const { owner } = challenge.stakes.find((stake) => stake.appeals === appeals);
    return [person(owner), " appealed. "];
  }
  if (challenge.is_spot_check) return "The lot picked it. ";
  return [
    person(challenge.challenger),
    challenge.is_reopening ? " reopened it. " : " took it to a jury. ",
  ];
}

function outcome(ruling) {
  const { seats, verdict, before, overturned } = ruling;
  const stands = before ? ", so the verdict stood" : "";
  if (!hasVotes(ruling)) return `No jury voted${stands}.`;
  const tally = `Of ${count(seats, "juror")}, ${describeTally(ruling)}: `;
  if (verdict === "undecided") return `${tally}undecided${stands}.`;
  if (overturned) return [tally, h("strong", `reversed, from ${overturned} to ${verdict}`), "."];
  return [tally, h("strong", before ? `${verdict} again` : verdict), "."];
}

export function describePooling({ seats, uphold, refute }) {
  return (
    "Few cannot overrule many, so this smaller jury's votes are added to the earlier " +
    `${uphold} to uphold and ${refute} to refute, from ${seats} seats.`
  );
}

function progress({ status, hearings }, { check }) {
  const reached = { queued: 1, hearing: hearings.length ? 2 : 1, decided: 3 }[status];
  const steps = (check ? STAGES.with(1, "Answers") : STAGES).map((title, index) =>
    h(
      "li",
      { class: index <= reached && "done", "aria-current": index === reached && "step" },
      title,
    ),
  );
  return h("ol.progress", steps);
}
