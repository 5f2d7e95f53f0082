// Accusing an account as fake or impersonating, and the cases against one.

import { h } from "../core/dom.js";
import { credits, nameOf } from "../core/format.js";
import { hasJoined, isMe } from "../core/session.js";
import { read } from "../core/store.js";
import { go, note } from "./basics.js";
import { choice, form, getDraft, textField } from "./forms.js";
import { ANY_TEXT, offer } from "./offers.js";
import { filesField, sendWithFiles } from "./uploads.js";

const CHARGES = { fake: "Fake", impersonating: "Impersonating someone" };

export function caseLinks(claims) {
  const link = (id) => h("div", h("a", { href: `#/claims/${id}` }, `Case ${id.slice(0, 8)}`));
  return claims.length > 0 && claims.map(link);
}

export async function accusationOffer(account) {
  if (!hasJoined() || isMe(account)) return null;
  const { accusation_bond: bond } = (await read("network_params")).identity;
  if (!Number(bond)) return null;
  const accused = account.address;
  const draft = getDraft(`accuse ${accused}`);
  const submit = async ({ charge, text }) => {
    const cite = (evidence) => ({ accused, charge, text, evidence });
    go(`claims/${(await sendWithFiles(draft, "account.accuse", cite)).id}`);
  };
  const ask = () => `Stake ${credits(bond)} against ${nameOf(account)}? That cannot be undone.`;
  return offer(
    "Accuse this account",
    "account.accuse",
    { accused, charge: "fake", text: ANY_TEXT },
    note(
      "If a jury agrees, the account loses its stake and the gate, and you pay the jury out of ",
      "your bond and get most of that stake. If it finds against you, you lose the bond.",
    ),
    form(
      draft,
      { label: `Stake ${credits(bond)} and accuse`, done: "It is on the record.", submit, ask },
      choice(draft, "charge", "The account is", CHARGES),
      textField(draft, "text", "Why should a jury believe it?"),
      filesField(draft),
    ),
  );
}
