// Taking up an invitation: a name, a key that stays in this browser, and an account.

import { gateway, recall } from "../core/door.js";
import { h } from "../core/dom.js";
import { credits, nameOf } from "../core/format.js";
import { announce } from "../core/notices.js";
import { loadWallet, Refusal } from "../core/rpc.js";
import { hasJoined, send, session } from "../core/session.js";
import { read, redraw } from "../core/store.js";
import { card, columns, deadline, facts, heading, note, person } from "../parts/basics.js";
import { Attempt } from "../parts/entering.js";

const GRADES = {
  guest: "A guest, who cannot stake or serve until verified",
  member: "A member, who can stake and serve",
  steward: "A steward, who can invite members",
};
const NAME_RULES =
  "Everyone sees it. Use 2 to 32 Latin letters and digits, with spaces if you like.";

const attempt = new Attempt();
const wishes = { name: "", serves: true };

export async function joinPage({ id: secret }) {
  const wallet = await loadWallet();
  const link = wallet.readInvitation(secret);
  if (!link) throw new Refusal("not_found", "This invitation's link is not whole. Copy all of it.");
  const [invitation, status] = await Promise.all([
    read("invitation_get", { key: link.key }),
    read("node_status"),
  ]);
  const head = heading(`Join ${status.network_name}`, `${nameOf(invitation.inviter)} invites you.`);
  const main = attempt.isBusy ? null : obstacle(invitation);
  return [head, columns(main ?? (await joinCard(wallet, link, invitation)), terms(invitation))];
}

function obstacle({ obstacle: cause }) {
  if (hasJoined()) {
    const text = `You are signed in as ${nameOf(session.me)}, and need no invitation.`;
    return card("You have joined already", h("p", text), h("a", { href: "#/" }, "See the claims"));
  }
  if (!gateway) return card("Open this link at a gateway", note("It makes its key in a browser."));
  const signIn = h("a", { href: "#/join" }, "sign in");
  const advice = note("Ask for a new one. If it was you who used it, ", signIn, ".");
  return cause && card("This invitation cannot be used", h("p", cause), advice);
}

function terms({ inviter, grade, credits: amount, expires, status }) {
  return card(
    "Your invitation",
    facts({
      From: person(inviter),
      "Makes you": GRADES[grade],
      "Starting credits": credits(amount),
      Expires: status === "open" && deadline(expires),
    }),
  );
}

async function joinCard(wallet, link, invitation) {
  const mayServe = invitation.grade !== "guest";
  const checked = wishes.name;
  const objection = checked && (await read("name_check", { name: checked })).objection;
  const ways = await listWays(wallet);
  const oninput = ({ currentTarget: { elements } }) => {
    Object.assign(wishes, { name: elements.name.value.trim(), serves: elements.serves?.checked });
    redraw();
  };
  const onsubmit = (event) => {
    event.preventDefault();
    if (objection && wishes.name === checked) return;
    const makeKey = ways[event.submitter.value];
    attempt.run(() => join(makeKey, link, { ...wishes, serves: mayServe && wishes.serves }));
  };
  const buttons = Object.keys(ways).map((label, place) =>
    attempt.button(label, { value: label, class: place === 0 && "primary" }),
  );
  const serves = h("input", { type: "checkbox", name: "serves", checked: wishes.serves });
  return card(
    "Choose your name",
    h(
      "form.stack",
      { oninput, onsubmit },
      nameField(objection),
      mayServe && h("label", serves, "I am willing to sit on juries"),
      mayServe && note("A juror who is drawn posts a small bond, and loses it by not voting."),
      h("div.row", buttons),
      attempt.outcome(),
      note("Your key is made on this device, and is never sent anywhere."),
    ),
  );
}

function nameField(objection) {
  const about = { id: "name", name: "name", initial: wishes.name, "aria-describedby": "name-hint" };
  return h(
    "div.field",
    h("label", { for: "name" }, "Your public name"),
    h("p.note", { id: "name-hint" }, NAME_RULES),
    h("input", { ...about, required: true, maxlength: 32, autocomplete: "nickname" }),
    objection && h("p.callout.warn", { role: "alert" }, objection),
  );
}

/** The ways in which this browser can have a key, by their buttons' labels. */
async function listWays({ keeper, canMakePasskey, listWallets }) {
  if (session.me) return { Join: () => {} };
  const own = (await canMakePasskey())
    ? {
        "Join with a passkey": () => keeper.createWithPasskey(wishes.name),
        "Join without one": keeper.createInBrowser,
      }
    : { Join: keeper.createInBrowser };
  const others = listWallets().map(({ id, name }) => [
    `Join with ${name}`,
    () => keeper.openWithWallet(id),
  ]);
  return { ...own, ...Object.fromEntries(others) };
}

async function join(makeKey, { key, prove }, { name, serves }) {
  await makeKey();
  const { address } = recall("key");
  const proof = prove(gateway.network, address);
  await send("invitation.accept", { key, proof, name, serves }, address);
  announce(`Welcome, ${name}.`);
  location.replace("#/you");
}
