// What surrounds every page: the masthead, the account switcher, the search and the theme.

import { gateway, recall } from "../core/door.js";
import { h } from "../core/dom.js";
import { credits, nameOf } from "../core/format.js";
import { notices } from "../core/notices.js";
import { actAs, countDuties, isMe, session } from "../core/session.js";
import { read, redraw } from "../core/store.js";
import { getToken } from "../core/token.js";
import { go } from "./basics.js";
import { readAssignments } from "./reviews.js";
import { statusText } from "./words.js";

const SECTIONS = {
  Claims: ["claims", "publish", ""],
  Feeds: ["feeds", "posts", "motions"],
  Markets: ["markets"],
  People: ["people"],
  Inbox: ["inbox"],
  Vault: ["vault"],
  Node: ["node"],
};
const THEMES = { system: "System theme", light: "Light theme", dark: "Dark theme" };

document.documentElement.dataset.theme = localStorage.getItem("theme") ?? "system";

export async function loadFrame() {
  const [status, duties, assignments] = await Promise.all([
    read("node_status"),
    session.me ? countDuties(session.me) : 0,
    readAssignments(),
  ]);
  return { status, waiting: duties + assignments.length };
}

export function frame({ frame: { status, waiting } = {}, path, section, body, isOffline }) {
  const skip = () => document.querySelector("h1").focus();
  return [
    h(
      "header.masthead",
      h("button.skip", { onclick: skip }, "Skip to the content"),
      h(
        "div.bar",
        h("a.brand", { href: "#/" }, h("img", { src: "/static/seal.svg", alt: "" }), "Jurat"),
        navigation(section, waiting),
        search(),
        switcher(),
      ),
      isOffline ? offlineBanner() : banner(section),
    ),
    h("main", { key: path }, body),
    h("footer", h("span", status && describe(status)), themePicker()),
    notices(),
  ];
}

function navigation(section, waiting) {
  const shown = Object.entries(SECTIONS).filter(([title]) => title !== "Vault" || session.isBacked);
  const links = shown.map(([title, sections]) =>
    h(
      "a",
      { href: `#/${sections[0]}`, "aria-current": sections.includes(section) && "page" },
      title,
      title === "Inbox" && waiting > 0 && h("span.count", waiting),
    ),
  );
  return h("nav", { "aria-label": "Sections" }, links);
}

function search() {
  const onsubmit = (event) => {
    event.preventDefault();
    go("search", { q: event.target.elements.q.value.trim() });
  };
  const about = { "aria-label": "Search", placeholder: "Search, or paste a link" };
  return h(
    "form",
    { role: "search", onsubmit },
    h("input", { type: "search", name: "q", ...about }),
  );
}

function switcher() {
  if (!session.me) return null;
  if (gateway) {
    const links = [h("a.me", { href: "#/you" }, nameOf(session.me)), credits(session.me.balance)];
    return h("div.switcher", links);
  }
  const options = session.accounts.map((each) =>
    h("option", { key: each.address, value: each.address, selected: isMe(each) }, nameOf(each)),
  );
  const onchange = (event) => actAs(event.target.value);
  return h(
    "div.switcher",
    h("select", { "aria-label": "Acting as", onchange }, options),
    h("a", { href: `#/people/${session.me.address}` }, credits(session.me.balance)),
  );
}

function banner(section) {
  if (!gateway) return session.me ? joinBanner() : lockBanner();
  if (section === "join" || section === "you") return null;
  const say = (text, href, link) => h("p.banner", text, h("a", { href }, link), ".");
  if (!session.me?.exists)
    return say("You are reading as a visitor. ", "#/join", "Join or sign in");
  const isSafe = recall("key")?.isWrittenDown;
  return !isSafe && say("Do not lose your account: ", "#/you", "write down your recovery phrase");
}

function offlineBanner() {
  const text = "The node does not answer, so this may be out of date. What you typed is kept.";
  return h("p.banner.bad", { role: "alert" }, text);
}

function joinBanner() {
  const { exists, address } = session.me;
  const link = h("a", { href: `#/people/${address}` }, "See how to join");
  return !exists && h("p.banner", "You can read everything, but have not joined yet. ", link, ".");
}

function lockBanner() {
  if (session.isUnlocked) {
    return h(
      "p.banner",
      "This node has no account yet. See ",
      h("code", "jurat wallet --help"),
      ".",
    );
  }
  const cause = getToken() ? "The link's token is not this node's." : "You are reading only.";
  return h("p.banner", cause, " To take part, use the link from ", h("code", "jurat open"), ".");
}

function describe({ network_name, height, sync }) {
  const state = `block ${height}, ${statusText("sync", sync)}`;
  const source = gateway ? "This gateway's node" : "Your own node";
  return `${network_name} · ${state} · ${source} works out every result here.`;
}

function themePicker() {
  const { dataset } = document.documentElement;
  const onchange = ({ target }) => {
    localStorage.setItem("theme", (dataset.theme = target.value));
    redraw();
  };
  const options = Object.entries(THEMES).map(([value, title]) =>
    h("option", { value, selected: value === dataset.theme }, title),
  );
  return h("select", { "aria-label": "Theme", onchange }, options);
}
