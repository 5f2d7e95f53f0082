// Searching claims and feeds for words, and looking up what is known of a link or a file.

import { h } from "../core/dom.js";
import { read } from "../core/store.js";
import { card, columns, empty, heading, note, section, webLink } from "../parts/basics.js";
import { spamCard } from "../parts/betting.js";
import { checkLink, standingBadge } from "../parts/checks.js";
import { evidence } from "../parts/evidence.js";
import { list, readList } from "../parts/lists.js";
import { claimItem, postItem } from "../parts/summaries.js";

// With no scheme, a link needs a path or "www.", since "node.js" is a word.
const BARE_LINK = /^(www\.\S+|[^\s/:@]+\.\p{L}{2,}\/\S*)$/iu;

export async function searchPage({ query: { q = "" } }) {
  if (/^https?:\/\//i.test(q)) return lookUp({ url: q });
  if (BARE_LINK.test(q)) return lookUp({ url: `https://${q}` });
  if (/^baf[a-z2-7]{56}$/.test(q)) return lookUp({ cid: q });
  const [claims, posts] = await Promise.all([
    readList("claim_list", { text: q }),
    readList("feed_search", { text: q }),
  ]);
  const advice = "Try fewer words. Each must appear whole.";
  return [
    heading(
      "Search",
      q ? ["Claims and posts with every word of “", h("bdi", q), "”."] : "Everything.",
    ),
    section("Claims", list(claims, claimItem, empty("No claim matches", advice))),
    section("Posts", list(posts, postItem, empty("No post matches", advice))),
  ];
}

async function lookUp(target) {
  const known = await read("content_lookup", target);
  const found = (title, items, show) => items.length > 0 && section(title, list({ items }, show));
  const about = known.claims.filter((claim) => !claim.check);
  const main = [
    card(
      "In short",
      standingBadge(known),
      h("p", known.summary),
      !known.is_complete && note("Only the first are listed."),
    ),
    found("Checks of what it says", known.checks, claimItem),
    found("Claims about it", about, claimItem),
    found("Other cases that cite it", known.disputes, claimItem),
    found("Posts", known.posts, postItem),
  ];
  const page = known.market ? { subject: known.market.subject.id } : target;
  const side = target.url ? await spamCard(page) : card("The file", evidence([known.file]));
  return [
    heading(
      `What is known of this ${target.url ? "link" : "file"}`,
      webLink(known.url),
      checkLink(target),
    ),
    columns(main, side),
  ];
}
