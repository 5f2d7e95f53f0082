// Runs in every page. It draws what the worker says of the page and its links, and knows no gateway.

const BATCH_LINKS = 1_000;
const SETTLE_MS = 250;
const STYLE = `
  :host { all: initial !important; }
  div { display: inline-flex; gap: 4px; margin-inline: 4px; user-select: none; }
  button {
    all: initial; cursor: pointer; white-space: nowrap; padding: 2px 8px;
    font: 600 12px/16px system-ui, sans-serif;
    color: var(--tone); background: var(--wash); border: 1px solid; border-radius: 12px;
  }
  button:focus-visible { outline: 2px solid #33449c; outline-offset: 1px; }
  .bad { --tone: #a52a24; --wash: #fbe8e5; }
  .warn { --tone: #7d5200; --wash: #fbf0d6; }
  .good { --tone: #17653f; --wash: #e2f2e8; }
  aside {
    position: fixed; z-index: 2147483647; right: 16px; bottom: 16px; max-width: min(320px, 80vw);
    display: grid; grid-template-columns: 1fr auto; gap: 6px 12px; justify-items: start;
    padding: 12px 14px; font: 14px/20px system-ui, sans-serif; color: #1c1e26; background: #fff;
    border: 1px solid #8a8a90; border-radius: 10px; box-shadow: 0 4px 16px #0003; user-select: none;
  }
  aside > p, aside > [class] { grid-column: 1 / -1; margin: 0; }
  @media print { div, aside { display: none; } }
`;

const sheet = new CSSStyleSheet();
sheet.replaceSync(STYLE);

/** The address for which each link, and the document, was last looked up. */
let asked = new WeakMap();
/** Each marked link, and the document, with its mark and the badges that the mark shows. */
const marks = new Map();
let isDue = false;

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

function drawBadge({ sign, label, tone, meaning, kind, id }) {
  const open = (event) => {
    event.preventDefault();
    event.stopPropagation();
    if (event.isTrusted) chrome.runtime.sendMessage({ ask: "open", kind, id });
  };
  const title = `${meaning} Open the case on Jurat.`;
  const properties = { className: tone, title, ariaLabel: `${label}. ${title}`, onclick: open };
  return make("button", { type: "button", ...properties }, `${sign} ${label}`);
}

function drawNotice(badges) {
  const close = make("button", { onclick: () => notice.remove() }, "Close");
  const lines = badges.flatMap((badge) => [drawBadge(badge), make("p", {}, badge.meaning)]);
  const title = make("b", {}, "Jurat, on this page");
  const notice = make("aside", { ariaLabel: "Jurat" }, title, close, ...lines);
  return notice;
}

/** A mark that has not changed is left alone, so a notice that was closed stays closed. */
function setMark(target, badges) {
  const shown = JSON.stringify(badges);
  if (marks.get(target)?.shown === shown) return;
  marks.get(target)?.host.remove();
  marks.delete(target);
  if (!badges.length) return;
  const host = document.createElement("jurat-mark");
  const root = host.attachShadow({ mode: "open" });
  root.adoptedStyleSheets = [sheet];
  if (target === document) {
    root.append(drawNotice(badges));
    document.documentElement.append(host);
  } else {
    root.append(make("div", {}, ...badges.map(drawBadge)));
    target.after(host);
  }
  marks.set(target, { host, shown });
}

async function markPage() {
  // A mark in an editor would become part of what is being written.
  const all = [...document.links].filter((link) => !link.isContentEditable);
  const present = new Set([document, ...all]);
  for (const [target, { host }] of marks) {
    const isInPlace = target === document || target.nextSibling === host;
    if (present.has(target) && isInPlace) continue;
    setMark(target, []);
    asked.delete(target);
  }
  const links = all.filter((link) => asked.get(link) !== link.href).slice(0, BATCH_LINKS);
  const url = location.href;
  if (!links.length && asked.get(document) === url) return;
  asked.set(document, url);
  for (const link of links) asked.set(link, link.href);
  const question = { ask: "badges", url, links: links.map((link) => link.href) };
  const { own, others, error } = await chrome.runtime.sendMessage(question);
  if (error) return;
  setMark(document, own);
  links.forEach((link, index) => setMark(link, others[index]));
  if (links.length === BATCH_LINKS) markSoon();
}

function markSoon() {
  // The script outlives an extension that is reloaded or removed.
  if (isDue || !chrome.runtime?.id) return;
  isDue = true;
  setTimeout(() => {
    isDue = false;
    markPage();
  }, SETTLE_MS);
}

function markAfresh() {
  asked = new WeakMap();
  markSoon();
}

chrome.runtime.onMessage.addListener((message, _, answer) => {
  if (message === "updated") markAfresh();
  answer(message === "describe" && { url: location.href, text: getSelection().toString() });
});
navigation.addEventListener("currententrychange", markAfresh);
addEventListener("pageshow", (event) => event.persisted && markAfresh());
new MutationObserver(markSoon).observe(document, {
  subtree: true,
  childList: true,
  attributeFilter: ["href"],
});
markPage();
