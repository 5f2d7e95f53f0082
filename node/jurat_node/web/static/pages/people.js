// The web of trust, and the pool of jurors.

import { h } from "../core/dom.js";
import { percent } from "../core/format.js";
import { hasJoined, session } from "../core/session.js";
import { bar, columns, empty, go, heading, person, tabs } from "../parts/basics.js";
import { finderCard } from "../parts/finder.js";
import { readList, table } from "../parts/lists.js";

const VIEWS = { "": "The network's view", jurors: "Jurors" };
const FINDER = {
  title: "Find someone",
  advice: "See why they are trusted, and vouch for them.",
  label: "Name or address",
  button: "Show",
};

export async function peoplePage({ query }) {
  const observer = query.view === "mine" && hasJoined() ? session.me.address : undefined;
  const main = [
    tabs("View", "people", query, "view", hasJoined() ? { ...VIEWS, mine: "Your view" } : VIEWS),
    await (query.view === "jurors" ? jurors() : ranking(observer)),
  ];
  return [
    heading("People", "Trust comes from credentials, from age, and from who vouches for whom."),
    columns(
      main,
      finderCard(FINDER, (who) => go(`people/${encodeURIComponent(who)}`)),
    ),
  ];
}

async function ranking(observer) {
  const ranked = await readList("trust_list", { observer });
  if (!ranked.items.length)
    return empty("Nobody is ranked yet", "Find someone you know, and vouch for them.");
  const cells = ({ account, paper, hardened }) => [
    person(account),
    [percent(paper.graph), bar(paper.graph)],
    percent(hardened.total),
  ];
  return h(
    "div.card",
    table(["Account", "Share of the web of trust", "Trust in all"], ranked, cells),
  );
}

async function jurors() {
  const pool = await readList("juror_list", {});
  if (!pool.items.length) return empty("No jurors yet", "Offer to sit on juries from your inbox.");
  const cells = (each) => [
    person(each.juror),
    each.obstacle ? "No" : "Yes",
    each.seats,
    percent(each.score),
  ];
  return h("div.card", table(["Juror", "Can be drawn", "Cases now", "Reputation"], pool, cells));
}
