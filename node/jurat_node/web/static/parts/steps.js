// What a newcomer has left to do before they can stake or serve.

import { h } from "../core/dom.js";
import { credits } from "../core/format.js";
import { hasJoined, session } from "../core/session.js";
import { read } from "../core/store.js";
import { badge, card, fold, note } from "./basics.js";

/** Null once nothing is left. Serving is a choice, so it alone keeps the card only if `urges`. */
export async function stepsCard({ urges = false } = {}) {
  if (!hasJoined()) return null;
  const { address: account, balance } = session.me;
  const [{ lacks }, juror, { claims }] = await Promise.all([
    read("identity_get", { account }),
    read("juror_get", { account }),
    read("network_params"),
  ]);
  const isShort = Number(balance) < Number(claims.min_bond);
  const hasOffered = juror.is_enlisted || juror.cases > 0;
  if (!lacks && !isShort && (hasOffered || !urges)) return null;
  const own = h("a", { href: `#/people/${account}` }, "your page");
  return card(
    lacks || isShort ? "Before you can stake or serve" : "Before you can serve",
    h(
      "ol.steps",
      step("Open an account"),
      step(
        "Be trusted or verified",
        lacks && [
          "Ask members who know you to vouch for you on ",
          own,
          ", or ask an issuer to verify you.",
        ],
      ),
      step(
        `Hold ${credits(claims.min_bond)}, the smallest bond`,
        isShort && [
          `You hold ${credits(balance)}. A member can send you more from `,
          own,
          ".",
          depositAdvice(),
        ],
      ),
      step(
        "Volunteer for juries, if you wish",
        !hasOffered && [
          "That is under Serving, in ",
          h("a", { href: "#/inbox" }, "the inbox"),
          ".",
        ],
      ),
    ),
    lacks && fold("What the rules ask", note(lacks)),
  );
}

export function depositAdvice() {
  return session.isBacked && [" Or ", h("a", { href: "#/vault" }, "deposit tokens"), " yourself."];
}

/** A step with no advice is done. */
function step(title, advice) {
  const state = advice ? badge("To do", "warn") : badge("Done", "good");
  return h("li", state, h("div", title, advice && note(advice)));
}
