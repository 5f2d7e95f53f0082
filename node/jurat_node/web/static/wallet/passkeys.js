// A passkey as the source of a phrase: its PRF gives the same bytes on each device that has it.

import { hkdf, randomBytes, sha256, toHex } from "../vendor/libraries.js";
import { ENTROPY_BYTES, makePhrase } from "./keys.js";
import { fromHex, utf8 } from "./values.js";

const PURPOSE = utf8("Jurat account");
const EXTENSIONS = { prf: { eval: { first: PURPOSE } } };
const ALGORITHMS = [-8, -7, -257].map((alg) => ({ type: "public-key", alg }));

/** A passkey belongs to a domain, so a bare IP address can have none. */
export async function canMakePasskey() {
  if (!window.PublicKeyCredential || /^[\d.]+$|:/.test(location.hostname)) return false;
  const abilities = await PublicKeyCredential.getClientCapabilities?.();
  return abilities?.["extension:prf"] !== false;
}

/** `{ id, phrase }`, or null if this passkey can give no secret. */
export async function makePasskey(name) {
  const publicKey = {
    rp: { name: "Jurat" },
    user: { id: randomBytes(16), name, displayName: name },
    challenge: randomBytes(32),
    pubKeyCredParams: ALGORITHMS,
    authenticatorSelection: { residentKey: "required", userVerification: "required" },
    extensions: EXTENSIONS,
  };
  const credential = await navigator.credentials.create({ publicKey }).catch(explain);
  if (!credential.getClientExtensionResults().prf?.enabled) return null;
  // Some give their secret only when they are used.
  return readSecret(credential) ?? usePasskey(getId(credential));
}

/** Without an id, the person chooses among their passkeys for this site. */
export async function usePasskey(id) {
  const publicKey = {
    challenge: randomBytes(32),
    allowCredentials: id ? [{ type: "public-key", id: fromHex(id) }] : [],
    userVerification: "required",
    extensions: EXTENSIONS,
  };
  const found = readSecret(await navigator.credentials.get({ publicKey }).catch(explain));
  if (!found) throw new Error("This passkey gives no key here. Sign in with your phrase.");
  return found;
}

function readSecret(credential) {
  const secret = credential.getClientExtensionResults().prf?.results?.first;
  if (!secret) return null;
  const entropy = hkdf(sha256, new Uint8Array(secret), undefined, PURPOSE, ENTROPY_BYTES);
  return { id: getId(credential), phrase: makePhrase(entropy) };
}

function getId(credential) {
  return toHex(new Uint8Array(credential.rawId));
}

function explain(cause) {
  const isDeclined = cause.name === "NotAllowedError";
  const why = isDeclined ? "It was cancelled, or this device has none." : cause.message;
  throw new Error(`The passkey was not used. ${why}`, { cause });
}
