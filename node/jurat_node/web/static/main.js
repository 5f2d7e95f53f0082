// Which page an address leads to, and the drawing of it.

import { draw, h } from "./core/dom.js";
import { excerpt } from "./core/format.js";
import { stayCurrent } from "./core/live.js";
import { Refusal, UNREACHABLE } from "./core/rpc.js";
import { loadSession } from "./core/session.js";
import { refresh, start } from "./core/store.js";
import { takeToken } from "./core/token.js";
import { accountPage } from "./pages/account.js";
import { checkPage } from "./pages/check.js";
import { claimPage } from "./pages/claim.js";
import { claimsPage } from "./pages/claims.js";
import { communityPage } from "./pages/community.js";
import { entrancePage } from "./pages/entrance.js";
import { feedsPage } from "./pages/feeds.js";
import { inboxPage } from "./pages/inbox.js";
import { joinPage } from "./pages/join.js";
import { marketPage } from "./pages/market.js";
import { marketsPage } from "./pages/markets.js";
import { motionPage } from "./pages/motion.js";
import { nodePage } from "./pages/node.js";
import { peoplePage } from "./pages/people.js";
import { postPage } from "./pages/post.js";
import { publishPage } from "./pages/publish.js";
import { searchPage } from "./pages/search.js";
import { vaultPage } from "./pages/vault.js";
import { youPage } from "./pages/you.js";
import { heading } from "./parts/basics.js";
import { frame, loadFrame } from "./parts/frame.js";

const PAGES = {
  __proto__: null,
  "": claimsPage,
  claims: claimsPage,
  "claims/id": claimPage,
  publish: publishPage,
  check: checkPage,
  feeds: feedsPage,
  "feeds/id": communityPage,
  "posts/id": postPage,
  "motions/id": motionPage,
  markets: marketsPage,
  "markets/id": marketPage,
  people: peoplePage,
  "people/id": accountPage,
  inbox: inboxPage,
  join: entrancePage,
  "join/id": joinPage,
  you: youPage,
  vault: vaultPage,
  node: nodePage,
  search: searchPage,
};

const root = document.getElementById("app");
let shown = {};

async function paint() {
  const address = location.hash;
  const [path, search] = address.slice(2).split("?");
  const [section, id] = path.split("/");
  const page = PAGES[id ? `${section}/id` : section];
  const next = { ...shown, path, section, isOffline: false };
  try {
    await loadSession();
    next.frame = await loadFrame();
    if (!page) throw new Refusal("not_found", "There is no page at this address.");
    next.body = await page({ id, query: Object.fromEntries(new URLSearchParams(search)) });
  } catch (error) {
    if (!(error instanceof Refusal)) reportError(error);
    next.isOffline = error.code === UNREACHABLE;
    if (!next.isOffline || path !== shown.path) next.body = failurePage(error);
  }
  if (address === location.hash) show(next);
}

function show(next) {
  const hasMoved = "path" in shown && next.path !== shown.path;
  shown = next;
  draw(root, frame(shown));
  root.ariaBusy = false;
  const title = root.querySelector("h1");
  document.title = `${excerpt(title.textContent, 60)} · Jurat`;
  if (hasMoved) {
    scrollTo(0, 0);
    title.focus({ preventScroll: true });
  }
}

function failurePage(error) {
  const home = h("a.button", { href: "#/" }, "Back to the claims");
  return heading("This page cannot be shown", error.message, home);
}

addEventListener("hashchange", () => {
  takeToken();
  root.ariaBusy = true;
  refresh();
});
takeToken();
start(paint);
stayCurrent();
