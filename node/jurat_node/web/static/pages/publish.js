// Publishing a claim.

import { h } from "../core/dom.js";
import { read } from "../core/store.js";
import { card, columns, go, heading } from "../parts/basics.js";
import { amountField, field, form, getDraft, textField } from "../parts/forms.js";
import { ANY_TEXT, ifAllowed } from "../parts/offers.js";
import { creatorOutcomes } from "../parts/stakes.js";
import { filesField, sendWithFiles } from "../parts/uploads.js";

const STEPS = [
  "You stake a bond on your claim.",
  "Anyone who thinks it wrong can stake the same against it.",
  "A jury drawn by lot reads the evidence and votes in secret.",
  "The losing bond pays the winner and the jurors.",
];
const NO_BOND = "You can publish it, but you cannot stake a bond on it yet. ";

export async function publishPage() {
  const draft = getDraft("claim");
  const submit = async ({ text, url, topic, bond }) => {
    const claim = { text, url: url?.trim(), topic, bond: bond?.trim() || "0" };
    const cite = (evidence) => ({ ...claim, evidence });
    go(`claims/${(await sendWithFiles(draft, "claim.publish", cite)).id}`);
  };
  const { min_bond } = (await read("network_params")).claims;
  const bonding = [
    amountField(draft, "bond", "Bond, in credits", { required: false }),
    await creatorOutcomes(draft.values.bond),
  ];
  const fields = [
    textField(draft, "text", "Your claim", { hint: "One statement that evidence could settle." }),
    field(draft, "url", "The page that it is about", { hint: "Optional.", inputmode: "url" }),
    field(draft, "topic", "Topic", {
      hint: "Optional. Some of the jury's seats go to its experts.",
    }),
    filesField(draft),
    await ifAllowed("claim.publish", { text: ANY_TEXT, bond: min_bond }, bonding, NO_BOND),
  ];
  const publishing = { label: "Publish", done: "Your claim is published.", submit };
  return [
    heading("Publish a claim", "It goes on the public record under your name, and stays there."),
    columns(
      h(
        "div.card",
        await ifAllowed("claim.publish", { text: ANY_TEXT }, form(draft, publishing, fields)),
      ),
      card(
        "How it works",
        h(
          "ol.timeline",
          STEPS.map((step) => h("li", step)),
        ),
      ),
    ),
  ];
}
