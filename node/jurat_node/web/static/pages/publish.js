// Publishing a claim.

import { h } from "../core/dom.js";
import { send } from "../core/session.js";
import { card, columns, go, heading } from "../parts/basics.js";
import { amountField, field, form, getDraft, textField } from "../parts/forms.js";
import { creatorOutcomes } from "../parts/stakes.js";
import { filesField, sendWithFiles } from "../parts/uploads.js";

const STEPS = [
  "You stake a bond on your claim.",
  "Anyone who thinks it wrong can stake the same against it.",
  "A jury drawn by lot reads the evidence and votes in secret.",
  "The losing bond pays the winner and the jurors.",
];

export async function publishPage() {
  const draft = getDraft("claim");
  const submit = async ({ text, url, topic, bond }) => {
    const claim = { text, url: url?.trim(), topic, bond: bond?.trim() || "0" };
    const publish = (evidence) => send("claim.publish", { ...claim, evidence }, draft.account);
    go(`claims/${(await sendWithFiles(draft, publish)).id}`);
  };
  const fields = [
    textField(draft, "text", "Your claim", { hint: "One statement that evidence could settle." }),
    field(draft, "url", "The page that it is about", { hint: "Optional.", inputmode: "url" }),
    field(draft, "topic", "Topic", {
      hint: "Optional. Some of the jury's seats go to its experts.",
    }),
    filesField(draft),
    amountField(draft, "bond", "Bond, in credits", { required: false }),
    await creatorOutcomes(draft.values.bond),
  ];
  return [
    heading("Publish a claim", "It goes on the public record under your name, and stays there."),
    columns(
      h(
        "div.card",
        form(draft, { label: "Publish", done: "Your claim is published.", submit }, fields),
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
