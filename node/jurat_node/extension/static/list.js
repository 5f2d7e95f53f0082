// This browser's copy of a gateway's marks. Every link is looked up here.

import { downloadPart } from "./gateway.js";
import { makeTerm } from "./pages.js";
import { EDITION, FIRST_GATEWAY, PARTS } from "./tables.js";

const MAX_AGE_MS = 24 * 60 * 60 * 1000;
const EMPTY = { gateway: FIRST_GATEWAY, edition: EDITION, marks: {}, updatedMs: 0, fault: "" };

let copy;

/** `{ gateway, edition, marks, updatedMs, fault }`. A copy that is too old has no marks. */
export async function getList() {
  copy ??= chrome.storage.local.get(EMPTY);
  const list = await copy;
  return Date.now() - list.updatedMs < MAX_AGE_MS ? list : { ...list, marks: {} };
}

/** The page's own mark, or else that of the application of which it is a route. */
export async function findMark({ marks }, page) {
  const [application] = page.split("#");
  const own = marks[await makeTerm(page)];
  return own ?? (application === page ? undefined : marks[await makeTerm(application)]);
}

/** A gateway that fails is not taken. */
export const chooseGateway = (gateway) => inTurn(async () => save(await download(gateway)));

/** A failure leaves the copy as it was. */
export function updateList() {
  return inTurn(async () => {
    const { gateway } = await getList();
    if (gateway) await save(await download(gateway).catch(({ message }) => ({ fault: message })));
  });
}

const inTurn = (work) => navigator.locks.request("list", work);

async function download(gateway) {
  const list = { gateway, marks: {}, fault: "" };
  for (const part of PARTS) {
    const { edition, marks } = await downloadPart(gateway, part);
    list.edition = edition;
    Object.assign(list.marks, marks);
  }
  return { ...list, updatedMs: Date.now() };
}

async function save(changes) {
  await chrome.storage.local.set(changes);
  copy = undefined;
}
