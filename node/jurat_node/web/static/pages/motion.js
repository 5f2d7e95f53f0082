// A proposal to a community's editors, or an appeal of an inherited rating.

import { h } from "../core/dom.js";
import { capitalise } from "../core/format.js";
import { read } from "../core/store.js";
import { ballotCard } from "../parts/ballots.js";
import { card, columns, facts, headline, meta, note, person, written } from "../parts/basics.js";
import { readHistory, timelineCard } from "../parts/history.js";
import { panelCard } from "../parts/panels.js";
import { status } from "../parts/words.js";

export async function motionPage({ id }) {
  const motion = await read("motion_get", { motion: id });
  const community = await read("community_get", { community: motion.community });
  const role = motion.kind === "proposal" ? "Proposed by " : "A rating appealed by ";
  const byline = meta(
    [role, person(motion.mover)],
    h("a", { href: `#/feeds/${community.id}` }, community.name),
  );
  const settings = Object.entries(motion.settings ?? {})
    .filter(([, value]) => value !== null)
    .map(([name, value]) => [capitalise(name.replaceAll("_", " ")), value]);
  const main = [
    motion.charter && card("The proposed charter", written(motion.charter)),
    settings.length > 0 && card("The proposed settings", facts(Object.fromEntries(settings))),
    ballotCard(motion.panels),
    motion.notice && card("The panel", note(motion.notice)),
    motion.panels.map((panel) => panelCard("The panel", panel)),
  ];
  const side = [
    card("The charter today", written(community.charter)),
    timelineCard(await readHistory(motion.id)),
  ];
  return [headline(status("motion", motion.status), motion.text, byline), columns(main, side)];
}
