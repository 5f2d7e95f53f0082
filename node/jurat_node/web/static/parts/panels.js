// A jury or a panel of reviewers: its seats, ballots, assessments and draw.

import { h } from "../core/dom.js";
import { capitalise, count, credits } from "../core/format.js";
import {
  badge,
  bar,
  deadline,
  facts,
  fold,
  meta,
  note,
  people,
  person,
  written,
} from "./basics.js";
import { CHOICE_TONES, status } from "./words.js";

const RATINGS = { yes: "sound", neutral: "neutral", no: "unsound" };

export function panelCard(title, panel, { reviews = [], terms, extra } = {}) {
  const about = meta(
    count(panel.size, "seat"),
    panel.due && ["This phase ends ", deadline(panel.due)],
  );
  const getReview = (seat) =>
    reviews.find((each) => each.panel === panel.id && each.juror.address === seat.juror.address);
  const isClosed = panel.phase === "closed";
  const seats = h(
    "ul.seats",
    panel.seats.map((seat) => seatItem(panel, seat, getReview(seat))),
  );
  return h(
    "section.card",
    { key: panel.id },
    h("div.row", h("h2", title), status("phase", panel.phase), about),
    isClosed ? [tally(panel), fold("Every ballot and its reasons", terms, seats)] : [terms, seats],
    fold("How they were drawn", draw(panel), extra),
  );
}

/** On an appeal against a post's removal, to uphold is to go against the post. */
function getTone(panel, choice) {
  return panel.purpose === "post.appeal" && choice === "uphold" ? "bad" : CHOICE_TONES[choice];
}

function tally(panel) {
  const rows = panel.tally.map(({ choice, votes }) => [
    h("span", capitalise(choice)),
    bar(votes / panel.size, getTone(panel, choice)),
    h("strong", votes),
  ]);
  return [h("div.bars", rows), !panel.decision && note("No choice won a majority.")];
}

function seatItem(panel, seat, review) {
  const vote =
    seat.status === "voted" && badge(capitalise(seat.choice), getTone(panel, seat.choice));
  const ratings = review?.ratings.map((rating) => RATINGS[rating]).join(", ");
  return h(
    "li",
    h(
      "div.row",
      person(seat.juror),
      vote || status("seat", seat.status),
      ratings && h("span.note", `Reviewers found it: ${ratings}`),
    ),
    written(seat.assessment),
  );
}

function draw(panel) {
  return facts({
    "Drawn by lot from": count(panel.pool_size, "account"),
    Alternates: panel.bench.length > 0 && people(panel.bench),
    "Each one's bond": panel.juror_bond !== "0" && credits(panel.juror_bond),
    "Random seed": panel.seed ? h("code", panel.seed) : "Not yet known to anyone",
  });
}
