// One community: its feed, what awaits review, its members and its motions.

import { h } from "../core/dom.js";
import { count, credits, period } from "../core/format.js";
import { read } from "../core/store.js";
import {
  card,
  columns,
  empty,
  facts,
  go,
  headline,
  meta,
  moment,
  note,
  person,
  tabs,
  written,
} from "../parts/basics.js";
import { field, form, getDraft, textField } from "../parts/forms.js";
import { list, readList, table } from "../parts/lists.js";
import { describeTier, membershipCard, readMembership } from "../parts/membership.js";
import { ANY_TEXT, offer } from "../parts/offers.js";
import { shareButton } from "../parts/sharing.js";
import { item, postItem } from "../parts/summaries.js";
import { filesField, sendWithFiles } from "../parts/uploads.js";
import { status } from "../parts/words.js";

const TABS = {
  "": "Feed",
  clean: "Without spam",
  all: "All posts",
  members: "Members",
  motions: "Motions",
};

export async function communityPage({ id, query }) {
  const community = await read("community_get", { community: id });
  const member = await readMembership(community.id);
  const sample = { community: community.id, text: ANY_TEXT };
  const main = [
    member &&
      h("div.card", await offer("Write a post", "post.submit", sample, postForm(community))),
    tabs("View", `feeds/${id}`, query, "view", TABS),
    await view(community.id, query.view),
  ];
  const size = meta(count(community.members, "member"), ["Founded by ", person(community.founder)]);
  return [
    headline(shareButton("community", community.id), community.name, size),
    columns(main, [await membershipCard(community, member), charterCard(community)]),
  ];
}

async function view(community, name) {
  if (name === "members") {
    const cells = (each) => [person(each.account), describeTier(each), each.rating.toFixed(1)];
    return h(
      "div.card",
      table(["Member", "Standing", "Rating"], await readList("member_list", { community }), cells),
    );
  }
  if (name === "motions") {
    const nothing = empty("No motions yet", "Any member can propose a change to the charter.");
    return list(await readList("motion_list", { community }), motionItem, nothing);
  }
  const posts = await (name === "all"
    ? readList("post_list", { community })
    : readList("feed_get", { community, hide_flagged: name === "clean" }));
  return list(
    posts,
    postItem,
    empty("Nothing here yet", "A post enters the feed once reviewers approve it."),
  );
}

function motionItem(motion) {
  const about = h(
    "div.row",
    status("motion", motion.status),
    meta(person(motion.mover), moment(motion.time)),
  );
  return item(`motions/${motion.id}`, motion.text, about);
}

function charterCard({ name, charter, stages, settings }) {
  return card(
    "Charter",
    written(charter),
    facts({
      "Review stages": stages,
      "Time to review": period(settings.review_period),
    }),
    h("a", { href: `/feeds/${name}.atom` }, "Follow in a feed reader"),
  );
}

function postForm({ id, settings }) {
  const draft = getDraft(`post ${id}`);
  const submit = async ({ text, url, claim }) => {
    const post = {
      community: id,
      text,
      url: url?.trim(),
      claim: claim?.match(/\w+(?=\s*$)/)?.[0],
    };
    const cite = (attachments) => ({ ...post, attachments });
    go(`posts/${(await sendWithFiles(draft, "post.submit", cite)).id}`);
  };
  const stake = `Posting here bets ${credits(settings.author_stake)} of yours that it is not spam.`;
  return form(
    draft,
    { label: "Send for review", done: "Your post is with its reviewers.", submit },
    textField(draft, "text", "Your post", { required: false }),
    field(draft, "url", "Link", { hint: "Optional.", inputmode: "url" }),
    field(draft, "claim", "A claim that backs it", {
      hint: "Optional. Paste the address of its page.",
    }),
    filesField(draft, "Attachments"),
    settings.author_stake !== "0" && note(stake),
  );
}
