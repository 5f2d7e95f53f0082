// Which door the page came through: a node's own, with its token, or a public gateway.

import { getToken } from "./token.js";

const RETRY_MS = 2000;

/** `{ url, network, mail }` at a gateway, and null at a node's own address. */
export const gateway = await findGateway();

/** What this browser has kept under a name. Each network has its own. */
export function recall(name) {
  return JSON.parse(localStorage.getItem(`${gateway?.network} ${name}`));
}

/** Null forgets it. */
export function keep(name, value) {
  const place = `${gateway?.network} ${name}`;
  if (value === null) localStorage.removeItem(place);
  else localStorage.setItem(place, JSON.stringify(value));
}

export function canSign() {
  return Boolean(gateway ? recall("key") : getToken());
}

async function findGateway() {
  for (;;) {
    const response = await fetch("/gateway.json").catch(() => null);
    if (response?.ok) return response.json();
    if (response?.status === 404) return null;
    await new Promise((wake) => setTimeout(wake, RETRY_MS));
  }
}
