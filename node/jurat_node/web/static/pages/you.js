// The acting account's own affairs: its name and, at a gateway, its key and its invitations.

import { gateway } from "../core/door.js";
import { h } from "../core/dom.js";
import { credits, nameOf } from "../core/format.js";
import { send, session } from "../core/session.js";
import { card, columns, heading, note } from "../parts/basics.js";
import { howToEnter } from "../parts/entering.js";
import { field, form, getDraft } from "../parts/forms.js";
import { invitationsCard } from "../parts/invitations.js";
import { keyCard } from "../parts/key.js";
import { mailCard } from "../parts/mail.js";

export async function youPage() {
  if (!session.me) return heading("Your account", ["To see it, ", howToEnter()]);
  const { me } = session;
  const key = gateway && (await keyCard());
  if (!me.exists) {
    const advice = "This key has no account here. Open an invitation, or sign in with another key.";
    return [heading("You have not joined yet", advice), columns(key)];
  }
  const publicPage = h("a.button", { href: `#/people/${me.address}` }, "Your public page");
  const inviting = note(
    "To invite someone from your own node, use ",
    h("code", "jurat invite"),
    ".",
  );
  return [
    heading(nameOf(me), `You hold ${credits(me.balance)}.`, publicPage),
    gateway
      ? columns([key, await mailCard(), await invitationsCard()], nameCard())
      : columns(nameCard(), inviting),
  ];
}

function nameCard() {
  const draft = getDraft("name");
  const submit = ({ name }) => send("account.name", { name: name.trim() });
  const ask = ({ name }) => `Be known as ${name.trim()}? You can have only three names in all.`;
  return card(
    "Your public name",
    note("Everyone sees it in place of your address. Nobody else can take a name that you had."),
    form(
      draft,
      { label: "Take this name", done: "Your name is changed.", submit, ask },
      field(draft, "name", "New name", { required: true, maxlength: 32 }),
    ),
  );
}
