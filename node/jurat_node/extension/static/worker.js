// Keeps the list current, and answers the pages' script and the popup from it.

import { addressOfClaim, addressOfForm, addressOfMarket, readGateway } from "./gateway.js";
import { chooseGateway, findMark, getList, updateList } from "./list.js";
import { identifyPage } from "./pages.js";
import { EDITION, MEANINGS } from "./tables.js";

const UPDATE_MINUTES = 5;
const MAX_LINK_CHARACTERS = 8_192;
const LOOKS = {
  refuted: { label: "Refuted", tone: "bad", sign: "✕" },
  unproven: { label: "Unproven", tone: "warn", sign: "?" },
  mixed: { label: "Mixed", tone: "warn", sign: "±" },
  upheld: { label: "Upheld", tone: "good", sign: "✓" },
};
const FLAG = { label: "Flagged", tone: "warn", sign: "!", meaning: "A market flags it as spam." };
const BADGE_COLOURS = { bad: "#a52a24", warn: "#7d5200", good: "#17653f" };

const FOR_PAGES = {
  __proto__: null,
  /** The badges of a page and of its links. A link to the page itself gets none. */
  async badges({ url, links }, { tab }) {
    const [list, page] = [await getList(), identify(url)];
    const own = await listBadges(list, page);
    if (tab) await showOnToolbar(tab.id, own);
    const others = links.map(identify).map((each) => (each === page ? [] : listBadges(list, each)));
    return { own, others: await Promise.all(others) };
  },
  async open({ kind, id }) {
    const address = kind === "claim" ? addressOfClaim : addressOfMarket;
    await openAtGateway((gateway) => address(gateway, encodeURIComponent(id)));
  },
};

const FOR_POPUP = {
  __proto__: FOR_PAGES,
  async status() {
    const { marks, edition, ...rest } = await getList();
    return { ...rest, count: Object.keys(marks).length, isSameEdition: edition === EDITION };
  },
  choose: ({ typed }) => chooseGateway(readGateway(typed)).then(tellPages),
  update: () => updateList().then(tellPages),
  check: ({ text, url }) => openAtGateway((gateway) => addressOfForm(gateway, text, url)),
};

function identify(link) {
  return link.length <= MAX_LINK_CHARACTERS ? identifyPage(link) : "";
}

async function listBadges(list, page) {
  const { standing, claim, market } = (page && (await findMark(list, page))) || {};
  return [
    claim && { ...LOOKS[standing], meaning: MEANINGS[standing], kind: "claim", id: claim },
    market && { ...FLAG, kind: "market", id: market },
  ].filter(Boolean);
}

async function showOnToolbar(tabId, badges) {
  const badge = badges.find(({ tone }) => tone !== "good") ?? badges[0];
  await chrome.action.setBadgeText({ tabId, text: badge?.sign ?? "" });
  if (!badge) return;
  await chrome.action.setBadgeBackgroundColor({ tabId, color: BADGE_COLOURS[badge.tone] });
}

/** In a tab of its own, which has no referrer. */
async function openAtGateway(address) {
  const { gateway } = await getList();
  await (gateway ? chrome.tabs.create({ url: address(gateway) }) : chrome.runtime.openOptionsPage());
}

async function tellPages() {
  // Not every tab has the script, and a sleeping one answers late.
  const tell = ({ id }) => chrome.tabs.sendMessage(id, "updated").catch(() => {});
  (await chrome.tabs.query({})).forEach(tell);
}

/** By the clock, since an update on demand would tell the gateway when a page was opened. */
async function keepUpdating() {
  if (await chrome.alarms.get("update")) return;
  await chrome.alarms.create("update", { periodInMinutes: UPDATE_MINUTES });
  await FOR_POPUP.update();
}

chrome.runtime.onMessage.addListener((message, sender, answer) => {
  const handlers = sender.origin === location.origin ? FOR_POPUP : FOR_PAGES;
  Promise.resolve()
    .then(() => handlers[message.ask](message, handlers === FOR_PAGES ? sender : {}))
    .then(
      (result) => answer(result ?? {}),
      (error) => answer({ error: error.message }),
    );
  return true;
});
chrome.runtime.onInstalled.addListener(async () => {
  await chrome.contextMenus.removeAll();
  chrome.contextMenus.create({ id: "check", title: "Check this", contexts: ["selection"] });
  if (!(await getList()).gateway) await chrome.runtime.openOptionsPage();
});
chrome.runtime.onStartup.addListener(FOR_POPUP.update);
chrome.alarms.onAlarm.addListener(FOR_POPUP.update);
chrome.contextMenus.onClicked.addListener(({ selectionText, frameUrl, pageUrl }) =>
  FOR_POPUP.check({ text: selectionText, url: frameUrl ?? pageUrl }),
);
keepUpdating();
