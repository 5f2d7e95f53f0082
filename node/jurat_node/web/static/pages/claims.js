// The list of claims.

import { h } from "../core/dom.js";
import { address, empty, heading, tabs } from "../parts/basics.js";
import { list, readList } from "../parts/lists.js";
import { stepsCard } from "../parts/steps.js";
import { claimItem } from "../parts/summaries.js";

const STATUSES = {
  "": "All",
  open: "Open",
  contested: "Contested",
  upheld: "Upheld",
  refuted: "Refuted",
  unproven: "Unproven",
  misquoted: "Misquoted",
  undecided: "Undecided",
  conceded: "Conceded",
  unchallenged: "Unchallenged",
};
const ORDERS = { "": "Newest", rank: "Best backed" };

export async function claimsPage({ query }) {
  const { status, order, topic } = query;
  const [claims, steps] = await Promise.all([
    readList("claim_list", { status, order, topic }),
    stepsCard(),
  ]);
  const nothing = status
    ? empty("No claim is in this state", "Choose All to see the others.")
    : empty(
        "No claims yet",
        "Publish the first, and back it with a bond to show that you mean it.",
      );
  return [
    heading(
      "Claims",
      "Statements that people have staked credits on. Anyone can challenge one, and a jury drawn by lot decides.",
      h("a.button.primary", { href: "#/publish" }, "Publish a claim"),
      h("a.button", { href: "#/check" }, "Check a statement"),
    ),
    steps,
    topic &&
      h(
        "div.row",
        h("h2", "On ", h("bdi", topic)),
        h("a", { href: address("claims", { status, order }) }, "Show all topics"),
      ),
    h(
      "div.row.spread",
      tabs("Status", "claims", query, "status", STATUSES),
      tabs("Order", "claims", query, "order", ORDERS),
    ),
    list(
      claims,
      claimItem,
      topic && !status ? empty("No claim has this topic", "Publish the first.") : nothing,
    ),
  ];
}
