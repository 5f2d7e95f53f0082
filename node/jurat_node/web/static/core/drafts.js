// What a person has typed and not yet sent. It outlives redraws, refusals and reloads.
// Only the tab keeps it, and never a choice among options, since that may be a secret vote.

import { session } from "./session.js";

const drafts = new Map();
let draftsMade = 0;

/** Each account has its own, so that nobody sends what was written as another. */
export function getDraft(name) {
  const account = session.me?.address;
  const key = `draft ${account} ${name}`;
  if (!drafts.has(key)) {
    const { texts = {}, files: lostFiles = [] } = JSON.parse(sessionStorage.getItem(key)) ?? {};
    const blank = { id: `draft${draftsMade++}`, labels: {}, shown: {}, files: [] };
    drafts.set(key, { ...blank, key, account, values: { ...texts }, texts, lostFiles });
  }
  return drafts.get(key);
}

export function noteInput(draft, { name, type, value }) {
  if (name) draft.values[name] = value;
  if (name && ["text", "textarea"].includes(type)) draft.texts[name] = value;
  keepDraft(draft);
}

/** A browser lets no page reopen a file, so only their names are kept, to ask for them again. */
export function keepDraft({ key, texts, files, lostFiles }) {
  const names = files.length ? files.map(({ file }) => file.name) : lostFiles;
  if (!names.length && !Object.values(texts).some(Boolean)) return sessionStorage.removeItem(key);
  try {
    sessionStorage.setItem(key, JSON.stringify({ texts, files: names }));
  } catch {
    // The tab's storage is full. The draft is still here until the page is left.
  }
}

export function dropDraft({ key }) {
  drafts.delete(key);
  sessionStorage.removeItem(key);
}
