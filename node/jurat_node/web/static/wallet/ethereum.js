// Ethereum wallets, as EIP-6963 announces them.

import { redraw } from "../core/store.js";
import { toHex } from "../vendor/libraries.js";
import { fromHex, utf8 } from "./values.js";

const wallets = new Map();

addEventListener("eip6963:announceProvider", ({ detail: { info, provider } }) => {
  wallets.set(info.rdns, { id: info.rdns, name: info.name, provider });
  redraw();
});
dispatchEvent(new Event("eip6963:requestProvider"));

export function listWallets() {
  return [...wallets.values()];
}

export async function connect(id) {
  const [address] = await ask(id, "eth_requestAccounts");
  if (!address) throw new Error("The wallet has no account.");
  return address.toLowerCase();
}

export async function signWith(id, address, text) {
  return fromHex(await ask(id, "personal_sign", [`0x${toHex(utf8(text))}`, address]));
}

export async function ask(id, method, params) {
  if (!wallets.has(id)) throw new Error("Your Ethereum wallet is not in this browser any more.");
  const { name, provider } = wallets.get(id);
  return provider.request({ method, params }).catch((cause) => {
    throw new Error(`${name} did not agree: ${cause.message}`, { cause });
  });
}
