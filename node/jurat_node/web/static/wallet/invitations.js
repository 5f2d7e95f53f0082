// An invitation's throw-away key, as its link holds it.

import { encodeQR, secp256k1, toHex } from "../vendor/libraries.js";
import { Key } from "./keys.js";

/** The `secret` that goes in the link, and the `key` that goes on the log. */
export function makeInvitation() {
  const bytes = secp256k1.utils.randomSecretKey();
  const base64 = btoa(String.fromCharCode(...bytes));
  const secret = base64.replaceAll("+", "-").replaceAll("/", "_").replace("=", "");
  return { secret, key: new Key(bytes).address };
}

/** Its `key`, and `prove(network, newcomer)`. Null if the link is cut short or damaged. */
export function readInvitation(secret) {
  if (!/^[\w-]{43}$/.test(secret)) return null;
  const binary = atob(secret.replaceAll("-", "+").replaceAll("_", "/"));
  const bytes = Uint8Array.from(binary, (character) => character.charCodeAt(0));
  if (!secp256k1.utils.isValidSecretKey(bytes)) return null;
  const key = new Key(bytes);
  const prove = (network, newcomer) =>
    toHex(
      key.sign(`Jurat invitation\nNetwork: ${network}\nFor: ${newcomer.slice(2).toLowerCase()}`),
    );
  return { key: key.address, prove };
}

/** An SVG path of the dark squares, and the length of the code's side. */
export function drawQr(text) {
  const rows = encodeQR(text, "raw", { border: 4 });
  const squares = rows.flatMap((row, y) => row.map((isDark, x) => isDark && `M${x} ${y}h1v1h-1z`));
  return { path: squares.filter(Boolean).join(""), side: rows.length };
}
