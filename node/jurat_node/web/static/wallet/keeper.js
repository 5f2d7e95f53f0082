// The member's key, and where it is kept. The browser's storage has `address`, and one of:
//   passkey  its id. The key is worked out when it is first needed, and lasts until a reload.
//   phrase   the words themselves.
//   wallet   an Ethereum wallet's id, and later the `seed` of the salts and the ring key.

import { gateway, keep, recall } from "../core/door.js";
import { randomBytes, sha256, toHex } from "../vendor/libraries.js";
import { connect, signWith } from "./ethereum.js";
import { ENTROPY_BYTES, Key, makePhrase, readPhrase } from "./keys.js";
import { makePasskey, usePasskey } from "./passkeys.js";
import { fromHex } from "./values.js";

let unlocked = null;

/** Falls back on a key in the browser's storage if the passkey can give no secret. */
export async function createWithPasskey(name) {
  const made = await makePasskey(name);
  return made ? adopt(made.phrase, { passkey: made.id }) : createInBrowser();
}

export function createInBrowser() {
  const phrase = makePhrase(randomBytes(ENTROPY_BYTES));
  adopt(phrase, { phrase });
}

export async function openWithPasskey() {
  const { id, phrase } = await usePasskey();
  adopt(phrase, { passkey: id, isWrittenDown: true });
}

export function openWithPhrase(text) {
  const phrase = readPhrase(text);
  adopt(phrase, { phrase, isWrittenDown: true });
}

export async function openWithWallet(wallet) {
  keep("key", { address: await connect(wallet), wallet, isWrittenDown: true });
}

export async function getPhrase() {
  const { phrase, passkey } = recall("key");
  return phrase ?? (await usePasskey(passkey)).phrase;
}

export function noteWrittenDown() {
  keep("key", { ...recall("key"), isWrittenDown: true });
}

export function forget() {
  unlocked = null;
  for (const name of ["key", "rated", "invitations"]) keep(name, null);
  sessionStorage.clear(); // The drafts, among which may be a juror's reasons.
}

/** What has `address` and `sign(text)`. Call it first in an act: a passkey needs a fresh click. */
export async function getSigner() {
  const { address, wallet } = recall("key");
  if (wallet) return { address, sign: (text) => signWith(wallet, address, text) };
  if (unlocked?.address !== address) unlocked = Key.fromPhrase(await getPhrase());
  return unlocked;
}

/** The key from which salts and the ring key follow. A wallet gives a signature in its place. */
export async function getSecretKey() {
  const kept = recall("key");
  if (!kept.wallet) return getSigner();
  if (!kept.seed) {
    const signature = await signWith(kept.wallet, kept.address, spellSecret());
    keep("key", { ...kept, seed: toHex(sha256(signature.slice(0, 64))) });
  }
  return new Key(fromHex(recall("key").seed));
}

/** Whether `getSecretKey` would ask nothing of the person. */
export function isUnlocked() {
  const { address, phrase, seed } = recall("key");
  return Boolean(phrase ?? seed) || unlocked?.address === address;
}

function adopt(phrase, kept) {
  unlocked = Key.fromPhrase(phrase);
  keep("key", { address: unlocked.address, ...kept });
  navigator.storage?.persist?.();
}

function spellSecret() {
  const warning = "Whoever has this signature can read your sealed ballots and rate in your place.";
  return `Jurat secret\nNetwork: ${gateway.network}\n${warning} Sign it only at a gateway you trust.`;
}
