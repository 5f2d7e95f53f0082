// A bet on a link goes to the market that speaks for its page, and only a node knows which that
// is. So the gateway is asked, and the person too if the answer is not the link that they gave.

import { callNode, Refusal } from "../core/rpc.js";
import layouts from "../layouts.js";
import { toHex, unpack } from "../vendor/libraries.js";
import { asId, digest, fromHex } from "./values.js";

const BETS = ["market.bet", "market.flag"];

export async function aim(kind, payload, author) {
  if (!BETS.includes(kind) || !payload.url) return payload;
  const { body } = await callNode("record_prepare", { kind, payload, author, expiry: new Date() });
  const values = unpack(fromHex(body)).at(-1);
  const get = (name) => values[layouts[kind].fields.findIndex(([each]) => each === name)];
  const [subject, url] = [get("subject") && toHex(get("subject")), get("url")];
  const page = subject ? await findPage(subject) : url;
  if (
    !isSamePage(page, payload.url) &&
    !confirm(`This bet goes to the market on ${page}. Go on?`)
  ) {
    throw new Refusal("not_allowed", "The bet is not placed.");
  }
  return { ...payload, subject, url };
}

async function findPage(subject) {
  const page = (await callNode("market_get", { subject })).subject.url;
  if (toHex(asId(digest("url", page))) === subject) return page;
  throw new Refusal("failed", "The gateway named a market that is not on this link.");
}

function isSamePage(one, other) {
  const trim = (url) => url.replace(/^https?:\/\/(www\.)?/i, "").replace(/\/$/, "");
  return trim(one) === trim(other);
}
