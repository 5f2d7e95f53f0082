// The vault of a backed network: who keeps it, what it holds, and the ways in and out.

import { h } from "../core/dom.js";
import { amount, count, credits, percent, period } from "../core/format.js";
import { read } from "../core/store.js";
import { badge, card, columns, facts, fold, heading, note } from "../parts/basics.js";
import { transferCards } from "../parts/transfers.js";

export async function vaultPage() {
  const vault = await read("vault_get");
  return [
    heading("The vault", "Each credit here stands for one token in a contract on another chain."),
    custodyWarning(vault),
    columns(await transferCards(vault), [backingCard(vault), termsCard(vault)]),
  ];
}

function custodyWarning({ custody: { signers }, chain }) {
  const keepers =
    signers.length === 1
      ? "One key keeps the tokens, and whoever has it can take them all."
      : `The network's ${signers.length} validators keep the tokens. Those with over two thirds ` +
        "of the power can take them all.";
  const frozen = "The vault is frozen. Nothing goes in or out until its cold keys unfreeze it.";
  return [
    h(
      "div.callout.warn",
      h("strong", keepers),
      h("p", "A custodian who steals has no stake to lose. Nothing here has been audited."),
    ),
    chain?.is_frozen && h("p.callout.bad", frozen),
    chain?.problem && h("p.callout.bad", chain.problem),
  ];
}

function backingCard({ chain, supply, deposited, withdrawn }) {
  const isShort = chain && Number(chain.held) < Number(chain.owed);
  const tokens = (text) => `${amount(text)} tokens`;
  return card(
    "Backing",
    chain && h("div.row", isShort ? badge("Holds too little", "bad") : badge("Backed", "good")),
    facts({
      "The vault holds": chain && tokens(chain.held),
      "It owes": chain && tokens(chain.owed),
      Supply: credits(supply),
      Deposited: tokens(deposited),
      Withdrawn: tokens(withdrawn),
    }),
    note(
      chain
        ? "It owes the supply, and withdrawals that are not yet collected. This node read it at " +
            `block ${chain.block.toLocaleString("en")} of the other chain.`
        : "This node does not watch the other chain, so it cannot say what the vault holds.",
    ),
  );
}

function termsCard({ terms, custody }) {
  const delay = `${period(`${terms.delay_seconds}s`)} and ${count(terms.delay_blocks, "block")}`;
  return card(
    "Terms",
    facts({
      Chain: terms.chain_id,
      Vault: h("code", terms.address),
      Token: h("code", terms.token),
      Cap: amount(terms.cap),
      "Daily limit": amount(terms.daily_limit),
      Delay: delay,
    }),
    fold(
      "The custodians' keys",
      note("Any one of these can freeze the vault, which stops a theft during the delay."),
      keys(custody.signers),
      note("These cold keys unfreeze it, and can then hand it to anyone."),
      keys(terms.cold_keys),
    ),
  );
}

function keys(signers) {
  const total = signers.reduce((sum, { power }) => sum + power, 0);
  return signers.map(({ key, power }) => h("p", h("code", key), ` ${percent(power / total)}`));
}
