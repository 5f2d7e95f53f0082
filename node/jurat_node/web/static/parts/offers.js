// Offering only what can succeed. The node tries each act against the rules, so none is copied here.

import { h } from "../core/dom.js";
import { session } from "../core/session.js";
import { read } from "../core/store.js";
import { fold } from "./basics.js";
import { joinFirst } from "./forms.js";

/** Stands in for the words that a person has yet to write. */
export const ANY_TEXT = "Any text.";

const toLetter = (byte) => String.fromCharCode(97 + (byte % 26));
/** Stands in for a new file. It is random, or someone could cite it to keep a form from others. */
export const ANY_FILE = `bafkreia${Array.from(crypto.getRandomValues(new Uint8Array(50)), toLetter).join("")}a`;

/**
 * The `content`, or else why the acting account's record of this kind would be refused.
 * `sample` is a payload as modest as the form allows.
 */
export async function ifAllowed(kind, sample, content, preface = "") {
  if (!session.me) return content;
  if (!session.me.exists && kind !== "account.join") return joinFirst();
  const { code, message } = await check(kind, sample);
  // A person can type a larger amount than the sample has.
  return ["ok", "amount_too_small"].includes(code)
    ? content
    : h("p.callout.warn", preface, message);
}

/** A fold with a form in it, or with the reason why there is none. */
export async function offer(title, kind, sample, ...body) {
  return fold(title, await ifAllowed(kind, sample, body));
}

/** For an act that is not worth a word to those who cannot do it. */
export async function wouldWork(kind, sample) {
  return session.me.exists && (await check(kind, sample)).code === "ok";
}

function check(kind, payload) {
  return read("record_check", { kind, payload, account: session.me.address });
}
