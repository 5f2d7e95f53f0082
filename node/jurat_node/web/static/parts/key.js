// The key that this browser holds: where it is, its recovery phrase, and signing out.

import { recall } from "../core/door.js";
import { h } from "../core/dom.js";
import { loadWallet } from "../core/rpc.js";
import { card, note } from "./basics.js";
import { Attempt } from "./entering.js";

const attempt = new Attempt();
let shown = null;

addEventListener("hashchange", () => (shown = null));

export async function keyCard() {
  const { keeper } = await loadWallet();
  const kept = recall("key");
  const show = async () => (shown = await keeper.getPhrase());
  const hide = async () => {
    keeper.noteWrittenDown();
    shown = null;
  };
  const signOut = async () => {
    const need = kept.phrase ? "Only your recovery phrase will bring you back. " : "";
    if (!confirm(`${need}Sign out, and have this browser forget your key?`)) return;
    keeper.forget();
    sessionStorage.clear();
    location.replace("#/join");
  };
  const phraseButton = shown
    ? attempt.button("I have written it down", { act: hide, class: "primary" })
    : attempt.button("Show my phrase", { act: show, class: !kept.isWrittenDown && "primary" });
  return card(
    kept.isWrittenDown ? "Your key" : "Write down your recovery phrase",
    h("p", describe(kept)),
    shown && [words(shown), note("Whoever has these words is you. Show them to nobody.")],
    h("div.row", !kept.wallet && phraseButton, attempt.button("Sign out", { act: signOut })),
    attempt.outcome(),
  );
}

function describe({ wallet, passkey }) {
  if (wallet) return "Your Ethereum wallet holds your key, and asks you before it signs.";
  const where = passkey
    ? "Your passkey unlocks your key, and works only at this address."
    : "Your key is kept in this browser, which may clear it without asking.";
  return `${where} Your phrase brings it back on any device, and at any gateway.`;
}

function words(phrase) {
  const items = phrase.split(" ").map((word) => h("li", word));
  return h("ol.phrase", { "aria-label": "Recovery phrase", translate: "no" }, items);
}
