// For someone with no key in this browser: how to be invited, and how to sign in.

import { gateway } from "../core/door.js";
import { h } from "../core/dom.js";
import { loadWallet } from "../core/rpc.js";
import { hasJoined } from "../core/session.js";
import { card, columns, heading, note } from "../parts/basics.js";
import { Attempt, howToEnter } from "../parts/entering.js";
import { youPage } from "./you.js";

const attempt = new Attempt();

export async function entrancePage({ query: { next } }) {
  if (hasJoined()) return youPage();
  if (!gateway) return heading("Take part", ["At a node's own address, ", howToEnter()]);
  return [
    heading("Join or sign in", "Anyone can read. To take part, you need an invitation."),
    columns(invitationCard(), await signInCard(await loadWallet(), next)),
  ];
}

function invitationCard() {
  return card(
    "New here?",
    h("p", "Ask a member for an invitation. It is a link or a QR code, and it works once."),
    h("p", "Open it, choose a name, and you have an account. There is nothing to install."),
    h("a", { href: "#/people?view=jurors" }, "See who serves here"),
  );
}

async function signInCard({ keeper, canMakePasskey, listWallets }, next) {
  const enter = (open) => async () => {
    await open();
    location.replace(next?.startsWith("#/") ? next : "#/you");
  };
  const onsubmit = (event) => {
    event.preventDefault();
    attempt.run(enter(() => keeper.openWithPhrase(event.target.elements.phrase.value)));
  };
  // A browser may send what it checks for spelling to its maker.
  const secretly = { autocomplete: "off", autocapitalize: "none", spellcheck: "false" };
  return card(
    "Already a member?",
    (await canMakePasskey()) &&
      attempt.button("Sign in with a passkey", { act: enter(keeper.openWithPasskey) }),
    listWallets().map(({ id, name }) =>
      attempt.button(`Sign in with ${name}`, { act: enter(() => keeper.openWithWallet(id)) }),
    ),
    h(
      "form.stack",
      { onsubmit },
      h(
        "div.field",
        h("label", { for: "phrase" }, "Your recovery phrase"),
        note("It stays in this browser. Type it only at a gateway that you trust."),
        h("textarea", { id: "phrase", name: "phrase", rows: 3, required: true, ...secretly }),
      ),
      attempt.button("Sign in with the phrase", {}),
    ),
    attempt.outcome(),
  );
}
