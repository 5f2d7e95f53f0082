// The toolbar's popup, which is also the page of options.

const UNMARKED = "No final verdict and no flag, which says nothing of its truth.";
const OTHER_EDITION =
  "This gateway matches links by other tables, so some marks may be missed. " +
  "Write the extension out again with the gateway's version of Jurat.";

const byId = (id) => document.getElementById(id);
const ask = (name, values) => chrome.runtime.sendMessage({ ask: name, ...values });

async function describeTab() {
  const [tab] = await chrome.tabs.query({ active: true, currentWindow: true });
  return chrome.tabs.sendMessage(tab.id, "describe").catch(() => null);
}

function drawBadge({ sign, label, tone, meaning, kind, id }) {
  const [button, name] = [document.createElement("button"), document.createElement("b")];
  name.textContent = `${sign} ${label}`;
  button.append(name, `${meaning} Open the case.`);
  return Object.assign(button, { className: tone, onclick: () => ask("open", { kind, id }) });
}

async function drawPage(page) {
  byId("page").hidden = !page;
  if (!page) return;
  const { own } = await ask("badges", { url: page.url, links: [] });
  byId("badges").replaceChildren(...(own.length ? own.map(drawBadge) : [UNMARKED]));
  byId("quotation").textContent = page.text.trim();
  byId("check").textContent = page.text.trim() ? "Check this" : "Check a statement here";
  byId("check").onclick = () => ask("check", page);
}

function describeList({ gateway, updatedMs, count }) {
  if (!gateway) return "Name a gateway whose juries you trust.";
  if (!updatedMs) return "Its list has not been downloaded yet.";
  const time = new Date(updatedMs).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  return `${count.toLocaleString()} marked ${count === 1 ? "page" : "pages"}, as of ${time}.`;
}

async function draw(error) {
  const list = await ask("status");
  if (!error && list.gateway) byId("gateway").value = list.gateway;
  byId("status").textContent = describeList(list);
  byId("fault").textContent = error || list.fault || (list.isSameEdition ? "" : OTHER_EDITION);
  byId("update").hidden = !list.gateway;
  await drawPage(list.updatedMs ? await describeTab() : null);
}

async function act(button, name, values) {
  button.disabled = true;
  await draw((await ask(name, values)).error);
  button.disabled = false;
}

byId("choice").onsubmit = (event) => {
  event.preventDefault();
  act(event.submitter, "choose", { typed: byId("gateway").value });
};
byId("update").onclick = (event) => act(event.target, "update");
draw();
