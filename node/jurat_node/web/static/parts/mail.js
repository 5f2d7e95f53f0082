// Where a gateway mails the acting account's summonses.

import { gateway, recall } from "../core/door.js";
import { h } from "../core/dom.js";
import { loadWallet, requestAsMember } from "../core/rpc.js";
import { session } from "../core/session.js";
import { redraw, settle } from "../core/store.js";
import { card, note } from "./basics.js";
import { action, field, form, getDraft } from "./forms.js";

/** What the gateway last said of each account: `{ confirmed, pending }`. */
const known = new Map();

// The address is confirmed in another tab, or on another device.
addEventListener("focus", () => {
  if (known.get(session.me?.address)?.pending && known.delete(session.me.address)) redraw();
});

export async function mailCard() {
  if (!gateway?.mail || !session.me?.exists) return null;
  if (!known.has(session.me.address) && (await signsUnasked())) await settle(ask("GET"));
  const { confirmed, pending } = known.get(session.me.address) ?? {};
  const draft = getDraft("mail");
  const subscription = {
    label: confirmed ? "Change address" : "Mail me",
    done: "If the address is new, a link to confirm it is on its way.",
    submit: ({ address }) => ask("POST", JSON.stringify({ address })),
  };
  return card(
    "Summonses by mail",
    confirmed
      ? h("p", "They go to ", h("strong", confirmed), ".")
      : note("Hear when you are drawn or challenged, when a deadline is near, and of verdicts."),
    pending && h("p.callout.info", `Open the link that is on its way to ${pending}.`),
    form(
      draft,
      subscription,
      field(draft, "address", "Mail address", {
        type: "email",
        autocomplete: "email",
        required: true,
        hint: "Only this gateway keeps it. It never reaches the log.",
      }),
    ),
    (confirmed || pending) && action("Stop the mail", () => ask("DELETE"), "No more will come."),
    !known.has(session.me.address) && action("Show my address", () => ask("GET"), "Looked up."),
  );
}

async function ask(method, body) {
  const account = session.me.address;
  known.set(account, await (await requestAsMember(method, "/mail", body)).json());
}

/** Opening a page must not make a passkey or a wallet prompt. */
async function signsUnasked() {
  const { value: wallet } = await settle(loadWallet());
  return Boolean(wallet) && !recall("key").wallet && wallet.keeper.isUnlocked();
}
