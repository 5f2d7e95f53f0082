// Claims, posts and markets as they appear in lists.

import { h } from "../core/dom.js";
import { amount, count, credits, excerpt } from "../core/format.js";
import { badge, deadline, meta, moment, person, topicLink, webLink } from "./basics.js";
import { attribution } from "./checks.js";
import { SIDES, spamFlag, status, statusText } from "./words.js";

export function claimBadges(claim) {
  const ruling = claim.verdict && claim.verdict !== claim.status && `Jury: ${claim.verdict}`;
  return [
    status("claim", claim.status),
    ruling && badge(claim.is_final ? ruling : `${ruling}, not final`),
    claim.corrected_by && badge("Superseded by its author", "warn"),
    spamFlag(claim.is_flagged),
  ];
}

export function claimItem(claim) {
  const bond = claim.bond !== "0" && `Bond of ${credits(claim.bond)}`;
  const origin = claim.check ? attribution(claim) : [person(claim.creator)];
  return item(
    `claims/${claim.id}`,
    claim.text,
    h(
      "div.row",
      claimBadges(claim),
      meta(...origin, moment(claim.time), bond, topicLink(claim.topic)),
    ),
  );
}

export function postTitle(post) {
  return post.text || post.url || post.claim?.text || count(post.attachments.length, "file");
}

export function postItem(post) {
  const files = post.attachments.length > 0 && count(post.attachments.length, "file");
  const feed = h("a", { href: `#/feeds/${post.community}` }, post.community_name);
  return item(
    `posts/${post.id}`,
    postTitle(post),
    post.text && webLink(post.url),
    h(
      "div.row",
      post.status !== "published" && status("post", post.status),
      spamFlag(post.is_flagged),
      post.claim && badge(`Its claim: ${statusText("claim", post.claim.status)}`),
      meta(person(post.author), feed, moment(post.published ?? post.time), files),
    ),
  );
}

export function marketTitle({ subject }) {
  return subject.text || subject.url || `A ${subject.kind}`;
}

export function marketBadges(market) {
  return [
    status("market", market.status),
    market.verdict && badge(`Jury: ${SIDES[market.verdict].toLowerCase()}`),
    spamFlag(market.is_flagged),
    market.flag &&
      badge(`${count(market.flag.people, "account")}, ${credits(market.flag.credits)}`),
  ];
}

export function marketItem(market) {
  const { up, down } = market.weights;
  const about = meta(
    `${amount(down)} on spam, ${amount(up)} against`,
    count(market.bettors, "bettor"),
    moment(market.time),
    market.betting_ends && ["Closes ", deadline(market.betting_ends)],
  );
  return item(
    `markets/${market.id}`,
    marketTitle(market),
    h("div.row", marketBadges(market), about),
  );
}

export function item(path, text, ...rest) {
  const title = h("a.title", { href: `#/${path}`, dir: "auto" }, excerpt(text));
  return h("li", { key: path }, title, rest);
}
