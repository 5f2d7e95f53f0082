// One account: its trust, the votes around it, its standing, and what it has published.

import { h } from "../core/dom.js";
import { capitalise, credits, nameOf, percent, period } from "../core/format.js";
import { hasJoined, isMe, send } from "../core/session.js";
import { read } from "../core/store.js";
import { accusationOffer, caseLinks } from "../parts/accusations.js";
import {
  badge,
  card,
  columns,
  facts,
  headline,
  meta,
  note,
  person,
  section,
} from "../parts/basics.js";
import { action, amountField, form, getDraft } from "../parts/forms.js";
import { list, readList } from "../parts/lists.js";
import { ifAllowed, offer } from "../parts/offers.js";
import { shareButton } from "../parts/sharing.js";
import { depositAdvice } from "../parts/steps.js";
import { claimItem, postItem } from "../parts/summaries.js";
import { trustCards, vouchCard } from "../parts/trust.js";

const SMALLEST_AMOUNT = "0.000001";

export async function accountPage({ id, query }) {
  const account = await read("account_get", { account: id });
  const head = (badges) => headline(badges, nameOf(account), meta(h("code", account.address)));
  if (!account.exists) return [head(), await newcomerCard(account)];
  const author = account.address;
  const [identity, juror, claims, posts, trust, vouch] = await Promise.all([
    read("identity_get", { account: author }),
    read("juror_get", { account: author }),
    readList("claim_list", { creator: author }, 5),
    readList("post_list_by_author", { author }, 5),
    trustCards(account, query),
    vouchCard(account),
  ]);
  const main = [
    trust,
    claims.items.length > 0 && section("Claims", list(claims, claimItem)),
    posts.items.length > 0 && section("Posts", list(posts, postItem)),
  ];
  const badges = [
    isMe(account) && badge("You", "info"),
    identity.is_verified && badge("Verified", "good"),
    juror.is_enlisted && badge("Juror"),
    identity.convictions.length > 0 && badge("Convicted", "bad"),
    shareButton("account", author),
  ];
  return [head(badges), columns(main, [vouch, await standingCard(account, identity, juror)])];
}

async function standingCard(account, identity, juror) {
  const credential = ({ kind, domain, topic }) =>
    h(
      "div",
      capitalise(kind),
      (domain || topic) && `: ${domain?.name ?? topic}`,
      lookalike(domain),
    );
  const none = identity.is_verified ? "Verified at the network's founding" : "None";
  return card(
    "Standing",
    facts({
      Balance: credits(account.balance),
      Stake: credits(identity.stake),
      Age: period(identity.age),
      Sponsor: identity.sponsor && person(identity.sponsor),
      Credentials: identity.credentials.length ? identity.credentials.map(credential) : none,
      "Reputation as a juror": juror.is_enlisted && percent(juror.score),
      "Accused in": caseLinks(identity.accusations),
      "Convicted in": caseLinks(identity.convictions),
    }),
    identity.lacks && note(identity.lacks),
    isMe(account) && h("a", { href: "#/you" }, "Your name and invitations"),
    await transferOffer(account),
    await accusationOffer(account),
  );
}

function lookalike(domain) {
  return domain?.looks_like && badge(`Not ${domain.looks_like}`, "bad");
}

async function newcomerCard(account) {
  const { join_deposit } = (await read("network_params")).identity;
  const terms = `Joining takes a deposit of ${credits(join_deposit)}, or a sponsor.`;
  return card(
    isMe(account) ? "Join the network" : "This address has no account yet",
    h("p", `${isMe(account) ? "You hold" : "It holds"} ${credits(account.balance)}. ${terms}`),
    await (isMe(account) ? joining(account, join_deposit) : welcoming(account)),
  );
}

function joining({ balance }, deposit) {
  if (Number(balance) < Number(deposit)) {
    return note(
      "Give the address above to a member. They can sponsor you, or send you the deposit. ",
      "This page shows it as soon as they have.",
      depositAdvice(),
    );
  }
  const join = () => send("account.join");
  const button = action("Pay the deposit and join", join, "You have joined.", { tone: "primary" });
  return ifAllowed("account.join", {}, h("div.row", button));
}

async function welcoming(account) {
  const sponsorship = { newcomer: account.address };
  const sponsor = () => send("account.sponsor", sponsorship);
  const button = h("div.row", action("Sponsor them", sponsor, "Their account is open."));
  return [
    await ifAllowed("account.sponsor", sponsorship, button, "You cannot sponsor them. "),
    await transferOffer(account),
  ];
}

function transferOffer(account) {
  if (!hasJoined() || isMe(account)) return null;
  const { address, name } = account;
  const draft = getDraft(`transfer ${address}`);
  const submit = ({ amount }) => send("transfer", { to: address, amount });
  const whom = name ? `${name} (${address})` : address;
  const ask = ({ amount }) => `Send ${amount.trim()} credits to ${whom}? That cannot be undone.`;
  return offer(
    "Send credits",
    "transfer",
    { to: address, amount: SMALLEST_AMOUNT },
    form(
      draft,
      { label: "Send", done: "The credits are sent.", submit, ask },
      amountField(draft, "amount", "Credits"),
    ),
  );
}
