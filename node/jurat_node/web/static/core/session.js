// Who is at the page: the node's accounts, and the one that acts.

import { canSign, gateway } from "./door.js";
import { call } from "./rpc.js";
import { read, readAll, redraw, unless } from "./store.js";

export const session = {
  accounts: [],
  me: null,
  isUnlocked: false,
  rulesVersion: 1,
  isBacked: null,
};

const names = new Map();

export async function loadSession() {
  session.rulesVersion = (await read("node_status")).rules_version;
  // Genesis decides it, so it is asked once.
  session.isBacked ??= Boolean(await unless("not_backed", read("vault_get")));
  const accounts = canSign() ? await unless("unauthorized", readAll("wallet_list")) : null;
  const chosen = sessionStorage.getItem("account");
  session.isUnlocked = Boolean(accounts);
  session.accounts = accounts ?? [];
  session.me = accounts?.find((each) => each.address === chosen) ?? accounts?.[0] ?? null;
  for (const each of session.accounts) names.set(each.address, each.name);
}

export function actAs(address) {
  sessionStorage.setItem("account", address);
  redraw();
}

export function hasJoined() {
  return Boolean(session.me?.exists);
}

export function isMe(who) {
  return who.address === session.me?.address;
}

/** Events hold bare addresses. Each one's name is asked for once, and drawn when it comes. */
export function whoIs(address) {
  if (!names.has(address)) {
    names.set(address, null);
    read("account_get", { account: address }).then(
      ({ name }) => {
        names.set(address, name);
        redraw();
      },
      () => names.delete(address),
    );
  }
  return { address, name: names.get(address) };
}

/** Calls a method that signs with the acting account's key. */
export function callAsMe(method, params) {
  return call(method, { ...params, account: session.me.address });
}

export function send(kind, payload = {}, account = session.me.address) {
  return call("record_send", { kind, payload, account });
}

export function readDuties({ address }) {
  return readAll("duty_list", { account: address, ahead: true });
}

/** Whether the person should see to it, and cannot leave it to their node. */
export function needsPerson(duty) {
  return Boolean(duty.failure) || !duty.is_automatic || (gateway && duty.status === "owed");
}

export async function countDuties(account) {
  return (await readDuties(account)).filter(needsPerson).length;
}
