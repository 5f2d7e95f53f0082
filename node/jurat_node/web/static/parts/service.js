// Offering to serve on juries and as a reviewer.

import { h } from "../core/dom.js";
import { percent } from "../core/format.js";
import { callAsMe, send, session } from "../core/session.js";
import { read } from "../core/store.js";
import { card, facts, note } from "./basics.js";
import { action, joinFirst } from "./forms.js";

export async function serviceCard() {
  if (!session.me.exists) return card("Serving", joinFirst());
  const account = session.me.address;
  const [juror, reviewer, { lacks }] = await Promise.all([
    read("juror_get", { account }),
    read("reviewer_get", { account }),
    read("identity_get", { account }),
  ]);
  if (lacks && !juror.is_enlisted && !reviewer.is_enlisted) {
    return card("Serving", note("You cannot sit on juries or review them yet. ", lacks));
  }
  return card(
    "Serving",
    h("h3", "On juries"),
    note("A juror posts a small bond for each case, and is paid for a sound assessment."),
    juror.is_enlisted &&
      facts({
        Reputation: percent(juror.score),
        "Cases now": `${juror.seats} of ${juror.max_load}`,
      }),
    juror.is_enlisted && juror.obstacle && h("p.callout.warn", juror.obstacle),
    juror.is_enlisted
      ? action("Pause jury service", () => send("juror.pause"), "You will not be drawn for juries.")
      : !lacks &&
          action(
            "Offer to sit on juries",
            () => send("juror.enlist"),
            "You can now be drawn for juries.",
          ),
    h("h3", "As a reviewer"),
    note("Reviewers rate jurors' assessments anonymously, which sets the jurors' pay."),
    reviewer.is_enlisted
      ? action("Pause reviewing", () => send("review.pause"), "You will get no more to review.")
      : !lacks &&
          action(
            "Offer to review",
            () => callAsMe("review_enlist"),
            "You can now be drawn to review.",
          ),
  );
}
