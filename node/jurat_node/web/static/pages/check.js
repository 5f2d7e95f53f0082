// Checking what someone else said. The address can fill in `text`, and `url` or `file`.

import { h } from "../core/dom.js";
import { gateway } from "../core/door.js";
import { session } from "../core/session.js";
import { read } from "../core/store.js";
import { address, card, columns, go, heading, note } from "../parts/basics.js";
import { evidence } from "../parts/evidence.js";
import { amountField, choice, field, form, getDraft, textField } from "../parts/forms.js";
import { ANY_TEXT, ifAllowed } from "../parts/offers.js";
import { checkerOutcomes } from "../parts/stakes.js";
import { filesField, sendWithFiles } from "../parts/uploads.js";

const STANCES = { false: "It is false", true: "It is true" };
const STEPS = [
  "You quote a statement, and stake on its being false or true.",
  "Anyone, its speaker too, can stake the same on the other side.",
  "A jury drawn by lot judges the statement, whether or not anyone has answered.",
  "Its final verdict shows wherever the page is looked up.",
];

export async function checkPage({ query: { text = "", url = "", file } }) {
  const draft = getDraft(`check ${JSON.stringify([text, url, file])}`);
  draft.values = { text, url, ...draft.values };
  const submit = async (values) => {
    const trimmed = Object.entries(values).map(([name, value]) => [name, value.trim()]);
    const check = { ...Object.fromEntries(trimmed), file };
    const cite = (files) => ({ ...check, evidence: files });
    go(`claims/${(await sendWithFiles(draft, "claim.check", cite)).id}`);
  };
  const { min_bond } = (await read("network_params")).claims;
  const fields = [
    textField(draft, "text", "The statement", {
      hint: "Word for word. If a jury finds it misquoted, you lose your bond.",
    }),
    field(draft, "speaker", "Who said it", { hint: "Optional." }),
    field(draft, "date", "When", { hint: "Optional. Like 2024-05-31, 2024-05 or 2024." }),
    file
      ? evidence([await read("evidence_status", { cid: file })])
      : field(draft, "url", "The page on which it appears", { inputmode: "url" }),
    choice(draft, "stance", "What do you stake on?", STANCES),
    textField(draft, "reason", "Why should a jury agree?"),
    filesField(draft),
    amountField(draft, "bond", "Bond, in credits"),
    await checkerOutcomes(draft.values.bond),
  ];
  const checking = { label: "Stake and check", done: "Your check is published.", submit };
  const sample = { text: ANY_TEXT, stance: "false", bond: min_bond };
  const offer =
    gateway && !session.me && text
      ? signInFirst(text, url)
      : await ifAllowed("claim.check", sample, form(draft, checking, fields));
  const steps = STEPS.map((step) => h("li", step));
  return [
    heading("Check a statement", "It goes on the public record under your name, and stays there."),
    columns(h("div.card", offer), card("How it works", h("ol.timeline", steps))),
  ];
}

/** A visitor who brings a quotation comes back to it. */
function signInFirst(text, url) {
  const link = h("a", { href: address("join", { next: location.hash }) }, "join or sign in");
  return h(
    "div.stack",
    h("blockquote.written", { dir: "auto" }, text),
    url && note("From ", url),
    note("To check this, ", link, "."),
  );
}
