// The links between a claim and its correction or its newer version.

import { h } from "../core/dom.js";
import { excerpt } from "../core/format.js";
import { isMe, send } from "../core/session.js";
import { read } from "../core/store.js";
import { fold, note } from "./basics.js";
import { choice, form, getDraft } from "./forms.js";
import { wouldWork } from "./offers.js";

const CHANGES = { correction: "A correction", version: "A newer version" };
const TO_NEWER = { correction: "Its author has corrected it: ", version: "It has a newer version: " };
const TO_OLDER = { correction: "This corrects: ", version: "This is a newer version of: " };
const CANDIDATES = 8;

export function revisionNotes({ newer, older }) {
  const link = ({ id, text }) => h("a", { href: `#/claims/${id}`, dir: "auto" }, excerpt(text));
  return [
    newer && h("p.callout.warn", TO_NEWER[newer.change], link(newer)),
    older && h("p.callout.info", TO_OLDER[older.change], link(older)),
  ];
}

export async function correction(claim) {
  if (claim.newer || !isMe(claim.creator)) return null;
  const own = await read("claim_list", { creator: claim.creator.address, limit: CANDIDATES });
  const later = own.items.filter((each) => each.height > claim.height);
  const fits = await Promise.all(
    later.map((each) => wouldWork("claim.correct", { claim: claim.id, newer: each.id })),
  );
  const options = later.filter((_, n) => fits[n]).map(({ id, text }) => [id, excerpt(text)]);
  if (!options.length) return null;
  const draft = getDraft(`correct ${claim.id}`);
  const submit = (values) => send("claim.correct", { claim: claim.id, ...values });
  const ask = () => "Link the two claims? That cannot be undone.";
  return fold(
    "Link a correction",
    note("This claim keeps its text, its bond and any verdict. Each will point to the other."),
    form(
      draft,
      { label: "Link them", done: "The claims are linked.", submit, ask },
      choice(draft, "newer", "Which of your later claims?", Object.fromEntries(options)),
      choice(draft, "change", "What is it?", CHANGES),
    ),
  );
}
