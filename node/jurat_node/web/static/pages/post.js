// One post, and why it is in its feed or is not.

import { h } from "../core/dom.js";
import { send } from "../core/session.js";
import { read } from "../core/store.js";
import { ballotCard } from "../parts/ballots.js";
import {
  card,
  columns,
  deadline,
  headline,
  meta,
  moment,
  note,
  person,
  webLink,
  written,
} from "../parts/basics.js";
import { spamCard } from "../parts/betting.js";
import { evidence } from "../parts/evidence.js";
import { form, getDraft, textField } from "../parts/forms.js";
import { readHistory, timelineCard } from "../parts/history.js";
import { list, table } from "../parts/lists.js";
import { readMembership } from "../parts/membership.js";
import { ANY_TEXT, offer } from "../parts/offers.js";
import { panelCard } from "../parts/panels.js";
import { shareButton } from "../parts/sharing.js";
import { item, postTitle } from "../parts/summaries.js";
import { spamFlag, status } from "../parts/words.js";

export async function postPage({ id }) {
  const why = await read("post_why", { post: id });
  const { post } = why;
  const [community, member, history, spam] = await Promise.all([
    read("community_get", { community: post.community }),
    readMembership(post.community),
    readHistory(post.id),
    spamCard({ subject: post.id }),
  ]);
  const feed = h("a", { href: `#/feeds/${post.community}` }, post.community_name);
  const byline = meta(person(post.author), feed, moment(post.time), webLink(post.url));
  const main = [
    post.attachments.length > 0 && card("Attachments", evidence(post.attachments)),
    post.claim && card("The claim that backs it", list({ items: [post.claim] }, carriedClaim)),
    ballotCard(why.stages.map((stage) => stage.panel)),
    await reasonsCard(why, member),
    why.stages.map(stageCard),
  ];
  const side = [
    card("The community's charter", written(community.charter)),
    timelineCard(history),
    spam,
  ];
  const badges = [
    status("post", post.status),
    spamFlag(post.is_flagged),
    shareButton("post", post.id),
  ];
  return [headline(badges, postTitle(post), byline), columns(main, side)];
}

function carriedClaim(claim) {
  return item(`claims/${claim.id}`, claim.text, h("div.row", status("claim", claim.status)));
}

async function reasonsCard({ post, summary, deletion, appeal }, member) {
  const said = (who, role, text) => h("div.statement", meta(person(who), role), written(text));
  const sample = { post: post.id, reason: ANY_TEXT };
  const mayAppeal = member && post.appeal_ends && ["deleted", "rejected"].includes(post.status);
  const mayDelete = member?.tier === "editor" && post.status === "published" && !appeal;
  return card(
    "Where it stands",
    h("p", summary),
    deletion && said(deletion.editor, "deleted it", deletion.reason),
    appeal && said(appeal.appellant, "appealed", appeal.reason),
    mayAppeal &&
      (await offer(
        "Appeal to a jury",
        "post.appeal",
        sample,
        note(
          "You lose rating if the appeal fails. The time for it ends ",
          deadline(post.appeal_ends),
          ".",
        ),
        reasonForm(post, "post.appeal", "Why does it belong in the feed?", "Appeal"),
      )),
    mayDelete &&
      (await offer(
        "Delete it, as an editor",
        "post.delete",
        sample,
        reasonForm(post, "post.delete", "Why must it go?", "Delete"),
      )),
  );
}

function reasonForm(post, kind, question, label) {
  const draft = getDraft(`${kind} ${post.id}`);
  const submit = ({ reason }) => send(kind, { post: post.id, reason });
  return form(
    draft,
    { label, done: "It is on the record.", submit },
    textField(draft, "reason", question),
  );
}

function stageCard({ title, panel, rating_changes: items }) {
  const cells = (change) => [
    person(change.member),
    change.before.toFixed(1),
    change.after.toFixed(1),
  ];
  const extra =
    items?.length > 0 && table(["Reviewer", "Rating before", "After"], { items }, cells);
  return panelCard(title, panel, { extra });
}
