// An account's trust vector, the paths and votes behind it, and vouching.

import { h } from "../core/dom.js";
import { nameOf, percent, period } from "../core/format.js";
import { hasJoined, isMe, send, session } from "../core/session.js";
import { read, readAll } from "../core/store.js";
import { bar, card, note, people, tabs } from "./basics.js";
import { action } from "./forms.js";
import { trustGraph } from "./graph.js";
import { readList } from "./lists.js";
import { ifAllowed } from "./offers.js";

const PARTS = {
  credential: ["Credentials", "what issuers have checked"],
  peer: ["Peers", "who vouches for it, or distrusts it"],
  time: ["Age", "how long it has been here"],
  graph: ["Web of trust", "how much trust flows to it"],
};
const VIEWS = { "": "The network's view", mine: "Your view" };

export async function trustCards(account, query) {
  const { address } = account;
  const observer = query.view === "mine" && hasJoined() ? session.me.address : undefined;
  const [why, received, cast] = await Promise.all([
    read("trust_why", { account: address, observer }),
    readVotes(address, true),
    readVotes(address, false),
  ]);
  const chains = why.paths.filter((path) => path.accounts.length > 1);
  return [
    card(
      `Trust: ${percent(why.trust.hardened.total)}`,
      hasJoined() && tabs("Point of view", `people/${address}`, query, "view", VIEWS),
      vector(why.trust.hardened),
      outlook(why.trust),
      backing(why.trust),
      chains.length > 0 && [h("h3", "The strongest chains of vouches"), chains.map(chain)],
    ),
    graphCard(account, received.items, cast.items),
  ];
}

export async function vouchCard(account) {
  if (!session.me || isMe(account)) return null;
  const [items, epoch] = await Promise.all([
    readAll("vote_list", { account: session.me.address }),
    read("trust_epoch"),
  ]);
  const stance = items.find((vote) => vote.subject.address === account.address)?.stance;
  const vote = (label, next, tone) =>
    action(
      label,
      () => send("trust.vote", { subject: account.address, stance: next }),
      "Your vote is recorded.",
      { tone },
    );
  const buttons = stance
    ? vote("Withdraw it", "none")
    : [vote("Vouch", "trust", "primary"), vote("Distrust", "distrust")];
  const standing = { trust: "You vouch for", distrust: "You distrust" }[stance];
  return card(
    "Your word",
    standing && h("p", `${standing} ${nameOf(account)}.`),
    note(
      `A vote is public, and counts once it has stood for ${period(epoch.params.min_vote_age)}.`,
    ),
    await ifAllowed(
      "trust.vote",
      { subject: account.address, stance: stance ? "none" : "trust" },
      h("div.row", buttons),
    ),
  );
}

function readVotes(account, received) {
  return readList("vote_list", { account, received }, 500);
}

function vector(scores) {
  const rows = Object.entries(PARTS).map(([part, [title, meaning]]) => [
    h("span", title, h("span.note", ` · ${meaning}`)),
    bar(scores[part], scores[part] < 0 && "bad"),
    h("strong", percent(scores[part])),
  ]);
  return h("div.bars.wide", rows);
}

function outlook({ outlook: score }) {
  return h(
    "p",
    "Outlook: ",
    h("strong", score.toFixed(2)),
    h("span.note", " · recent vouches against distrust, from -1 to 1. Nothing depends on it."),
  );
}

function backing({ missing_backers: missing }) {
  return missing > 0 && note(`It also lacks ${missing} of the gate's lines of vouches.`);
}

function chain({ accounts, strength }) {
  return h(
    "p",
    people(accounts, " → "),
    h("span.note", ` carries ${percent(strength)} of all trust`),
  );
}

function graphCard(account, received, cast) {
  const legend = `Votes received (${received.length}) are on the left, and votes cast (${cast.length}) on the right. A dashed line is distrust.`;
  return card(
    "Who vouches for whom",
    received.length + cast.length > 0
      ? [trustGraph(account, received, cast), note(legend)]
      : note("No votes yet, either way."),
  );
}
