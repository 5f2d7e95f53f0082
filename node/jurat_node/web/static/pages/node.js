// The node itself: its sync, its peers and its store of evidence.

import { gateway } from "../core/door.js";
import { h } from "../core/dom.js";
import { count, credits, size } from "../core/format.js";
import { read } from "../core/store.js";
import { badge, bar, card, columns, facts, heading, moment, note } from "../parts/basics.js";
import { status } from "../parts/words.js";

const ENGINES = { solo: "One node seals the blocks", cometbft: "Validators agree by CometBFT" };

export async function nodePage() {
  const [node, money] = await Promise.all([read("node_status"), read("supply_get")]);
  return [
    heading(
      gateway ? "This gateway's node" : "Your node",
      "It keeps its own copy of the record, and checks every block for itself.",
    ),
    columns(
      [syncCard(node), peersCard(node)],
      [networkCard(node, money), storeCard(node.evidence)],
    ),
  ];
}

function syncCard(node) {
  const lag = Math.max(node.known_height - node.height, 0);
  const warning = !node.peers.length && badge("No peer to compare with", "warn");
  return card(
    "Sync",
    h("div.row", status("sync", node.sync), warning),
    bar(node.height / (node.height + lag), "good"),
    facts({
      "Latest block": [node.height.toLocaleString("en"), ", ", moment(node.time)],
      "Records waiting": node.pending_records,
      "State hash": h("code", node.state_hash),
    }),
  );
}

function peersCard({ peers, addresses }) {
  const codes = (texts) => texts.map((text) => h("p", h("code", text)));
  return card(
    count(peers.length, "peer"),
    peers.length
      ? codes(peers)
      : note(
          "Nobody is connected.",
          !gateway && " Add a peer's address to config.toml, and restart.",
        ),
    h("h3", "Others reach this node at"),
    codes(addresses),
  );
}

function networkCard(node, money) {
  return card(
    "Network",
    facts({
      Name: node.network_name,
      Ordering: ENGINES[node.engine],
      "This node": node.is_validator ? "Validates" : "Follows",
      Supply: credits(money.supply),
      Reserve: credits(money.reserve),
      Version: node.version,
    }),
  );
}

function storeCard(store) {
  return card(
    "Evidence",
    bar(store.used_bytes / store.quota_bytes),
    note(
      `${size(store.used_bytes)} of ${size(store.quota_bytes)} used. ${count(store.queued_pins, "file")} to fetch.`,
    ),
    store.problem && h("p.callout.bad", store.problem),
  );
}
