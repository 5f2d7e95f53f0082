// Showing a gateway that a request, such as an upload, comes from a member.

import { gateway } from "../core/door.js";
import { sha256, toHex } from "../vendor/libraries.js";
import { getSigner } from "./keeper.js";

/** Half of what a gateway allows, so that this device's clock may be wrong either way. */
const LIFETIME_MS = 5 * 60_000;

/** The `Authorization` header. `path` includes the query. */
export async function signRequest(method, path, body = "") {
  // Or a gateway could have a request signed for another.
  if (new URL(gateway.url).origin !== location.origin) {
    throw new Error(`To do this, open the gateway at its own address, ${gateway.url}.`);
  }
  const signer = await getSigner();
  const hash = await hashBlob(new Blob([body]));
  const expiry = Date.now() + LIFETIME_MS;
  const lines = [
    "Jurat request",
    `Network: ${gateway.network}`,
    `Gateway: ${gateway.url}`,
    `Request: ${method} ${path}`,
    `Body: ${toHex(hash)}`,
    `Expires: ${expiry}`,
  ];
  return `Jurat ${signer.address}.${expiry}.${toHex(await signer.sign(lines.join("\n")))}`;
}

async function hashBlob(blob) {
  const [hash, reader] = [sha256.create(), blob.stream().getReader()];
  for (let part; (part = (await reader.read()).value);) hash.update(part);
  return hash.digest();
}
