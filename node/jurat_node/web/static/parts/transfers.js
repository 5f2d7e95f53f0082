// Tokens into the vault and out of it, and how far each transfer has come.

import { keep, recall } from "../core/door.js";
import { h } from "../core/dom.js";
import { amount, credits, nameOf, period } from "../core/format.js";
import { call, loadWallet } from "../core/rpc.js";
import { send, session } from "../core/session.js";
import { settle } from "../core/store.js";
import { card, meta, note } from "./basics.js";
import { howToEnter } from "./entering.js";
import { action, amountField, choice, field, form, getDraft } from "./forms.js";
import { list, readList } from "./lists.js";
import { status } from "./words.js";

const NO_WALLET =
  "This browser has no Ethereum wallet. Open the page in your wallet's own browser, or use the " +
  "command “jurat vault”.";

export async function transferCards(vault) {
  if (!session.me) return card("Deposit and withdraw", note("To do this, ", howToEnter()));
  const mine = { account: session.me.address };
  const [{ value: library, error }, deposits, withdrawals] = await Promise.all([
    settle(loadWallet()),
    readList("vault_deposits", mine, 5),
    readList("vault_withdrawals", mine, 5),
  ]);
  const wallets = library?.listWallets() ?? [];
  const lack = wallets.length === 0 && h("p.callout.info", error?.message ?? NO_WALLET);
  const open = (wallet) => library.openVault(wallet, vault);
  const items = [...listUnseen(vault, deposits.items), ...deposits.items];
  return [
    card(
      "Deposit",
      lack || depositForm(vault, wallets, open),
      list({ ...deposits, items }, depositItem),
    ),
    card(
      "Withdraw",
      withdrawalForm(vault),
      list(withdrawals, (each) => withdrawalItem(vault, each, wallets, open, lack)),
    ),
  ];
}

function depositForm(vault, wallets, open) {
  const draft = getDraft("deposit");
  const [account, place] = [session.me.address, namePlace(vault)];
  const submit = async ({ amount, wallet = wallets[0].id }) => {
    const sent = await (await open(wallet)).deposit(account, amount.trim());
    keep(place, [sent, ...(recall(place) ?? [])]);
  };
  const done = "The tokens are in the vault. Your credits come once their block is final.";
  const label = wallets.length > 1 ? "Deposit" : `Deposit from ${wallets[0].name}`;
  const hint = `At least ${vault.terms.min_deposit}. Your wallet asks you to approve, then to send.`;
  const names = Object.fromEntries(wallets.map(({ id, name }) => [id, name]));
  return form(
    draft,
    { label, done, submit, isBeforeJoining: true },
    amountField(draft, "amount", "Tokens", { hint }),
    wallets.length > 1 && choice(draft, "wallet", "From", names),
  );
}

/** The deposits that this browser sent and the node does not list yet. It forgets the others. */
function listUnseen(vault, seen) {
  const isListed = ({ sender, earliest }) =>
    seen.some((each) => each.sender.toLowerCase() === sender && each.number >= earliest);
  const unseen = (recall(namePlace(vault)) ?? []).filter((each) => !isListed(each));
  keep(namePlace(vault), unseen.length ? unseen : null);
  return unseen.map((each) => ({ ...each, stage: "sent" }));
}

function namePlace({ network }) {
  return `deposits ${network} ${session.me.address}`;
}

function depositItem({ number, hash, sender, amount: tokens, stage }) {
  return h(
    "li",
    { key: hash ?? number },
    h("div.row", h("strong", `${amount(tokens)} in`), status("deposit", stage)),
    meta(`From ${nameOf({ address: sender })}`, hash && h("code", hash)),
  );
}

function withdrawalForm({ fee, terms }) {
  const draft = getDraft("withdrawal");
  const submit = ({ amount, destination }) =>
    send("vault.withdraw", { destination: destination.trim(), amount });
  const ask = ({ amount, destination }) =>
    `Withdraw ${amount.trim()} credits to ${destination.trim()} on chain ${terms.chain_id}? ` +
    "That cannot be undone.";
  const done = "The credits are burned. Collect the tokens here after the vault's delay.";
  const wait = period(`${terms.delay_seconds}s`);
  return form(
    draft,
    { label: "Withdraw", done, submit, ask },
    amountField(draft, "amount", "Credits", {
      hint: `A fee of ${credits(fee)} comes on top. The tokens take at least ${wait}.`,
    }),
    field(draft, "destination", "Pay the tokens to", {
      hint: `An address on chain ${terms.chain_id} that you control. Nobody can mend a mistake.`,
      required: true,
      autocomplete: "off",
      autocapitalize: "off",
      spellcheck: "false",
    }),
  );
}

function withdrawalItem({ chain }, withdrawal, wallets, open, lack) {
  const { number, destination, amount: tokens, stage, paid } = withdrawal;
  // A node that does not watch the chain never says more than `signed`, so let the vault answer.
  const isDue = stage === (chain ? "ready" : "signed");
  const collect = ({ id, name }) =>
    action(
      `Collect with ${name}`,
      async () => (await open(id)).claim(await call("vault_withdrawal_proof", { number })),
      "The vault has paid as much of it as its daily limit allows.",
      { tone: "primary", subject: number },
    );
  const isSplit = Number(paid) > 0 && stage !== "paid";
  return h(
    "li",
    { key: number },
    h("div.row", h("strong", `${amount(tokens)} out`), status("withdrawal", stage)),
    meta(["To ", h("code", destination)], isSplit && `${amount(paid)} paid so far`),
    isDue && (lack || h("div.row", wallets.map(collect))),
  );
}
