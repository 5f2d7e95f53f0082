// All that is asked of a gateway, and the addresses of its pages. No request depends on a link.

import { readLink } from "./pages.js";
import { TERM_BYTES } from "./tables.js";

const MAX_PART_BYTES = 4_000_000;
const TIMEOUT_MS = 20_000;
const LOOPBACK = /^(?:(?:.+\.)?localhost|127\.[0-9.]+|\[::1\])$/;
const TERM = new RegExp(`^[0-9a-f]{${2 * TERM_BYTES}}$`);
const VERDICTS = ["refuted", "unproven", "upheld", "mixed"];
const NOT_A_LIST = "What it sent is not a list of marks.";

/** The origin of what was typed or pasted, such as an invitation. */
export function readGateway(typed) {
  const text = typed.trim();
  const url = !/\s/.test(text) && readLink(text.includes("://") ? text : `https://${text}`);
  if (!url) throw new Error("That is not an address, like https://jurat.example.");
  if (url.protocol !== "https:" && !LOOPBACK.test(url.hostname)) {
    throw new Error("A gateway needs https, unless it is on this computer.");
  }
  return url.origin;
}

export async function downloadPart(gateway, part) {
  const response = await fetch(`${gateway}/marks/${part}.json`, {
    cache: "no-cache",
    credentials: "omit",
    redirect: "error",
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch(() => {
    throw new Error("No gateway answered there.");
  });
  if (response.status === 404) throw new Error("Its operator has not turned on gateway.extension.");
  if (!response.ok) throw new Error(`It answered with the error ${response.status}.`);
  const { edition, marks } = (await readJson(response)) ?? {};
  if (!Number.isInteger(edition) || !(marks instanceof Object)) throw new Error(NOT_A_LIST);
  return { edition, marks: Object.fromEntries(Object.entries(marks).map(readMark)) };
}

export const addressOfClaim = (gateway, claim) => `${gateway}/c/${claim}`;
export const addressOfMarket = (gateway, market) => `${gateway}/#/markets/${market}`;

/** A browser does not send a fragment. */
export function addressOfForm(gateway, text, link) {
  const url = readLink(link);
  if (url) url.username = url.password = "";
  return `${gateway}/#/check?${new URLSearchParams({ text: text.trim(), url: url?.href ?? "" })}`;
}

async function readJson(response) {
  let bytes = 0;
  const transform = (chunk, stream) =>
    (bytes += chunk.length) > MAX_PART_BYTES ? stream.error() : stream.enqueue(chunk);
  try {
    return await new Response(response.body.pipeThrough(new TransformStream({ transform }))).json();
  } catch {
    throw new Error(bytes > MAX_PART_BYTES ? "Its list is too long." : NOT_A_LIST);
  }
}

/** Only known words and hex digits get past here. */
function readMark([term, mark]) {
  const { standing, claim, market } = mark ?? {};
  const isId = (id) => typeof id === "string" && /^[0-9a-f]{68}$/.test(id);
  const isSound = standing === "none" ? claim === null : VERDICTS.includes(standing) && isId(claim);
  if (!TERM.test(term) || !isSound || !(market === null || isId(market))) {
    throw new Error(NOT_A_LIST);
  }
  return [term, { standing, claim, market }];
}
