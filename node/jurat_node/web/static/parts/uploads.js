// Attaching files. The node checks each at once, and publishes none until the form is sent.

import { h } from "../core/dom.js";
import { keepDraft } from "../core/drafts.js";
import { size } from "../core/format.js";
import { call, post, Refusal, UNREACHABLE } from "../core/rpc.js";
import { send, session } from "../core/session.js";
import { readAll, redraw, settle } from "../core/store.js";
import { note } from "./basics.js";
import { provenanceBadges } from "./provenance.js";

const MAX_FILE_BYTES = 2 ** 30;
const MAX_NAME_CHARACTERS = 100;
const MAX_CAPTION_CHARACTERS = 300;
const MAY_YET_BE_FINAL = ["not_final_yet", UNREACHABLE];

export function filesField(draft, label = "Evidence files") {
  const id = `${draft.id}-files`;
  const onchange = ({ target }) => {
    draft.files.push(...[...target.files].map(attach));
    target.value = "";
    draft.lostFiles = [];
    keepDraft(draft);
    redraw();
  };
  return h(
    "div.field",
    h("label", { for: id }, label),
    note("Anyone can read a file once you send this, and it cannot be taken back."),
    h("input", { id, type: "file", multiple: true, onchange }),
    draft.lostFiles.length > 0 &&
      h("p.callout.warn", `A reload keeps no files. Attach again: ${draft.lostFiles.join(", ")}`),
    draft.files.map((entry) => attached(draft, entry)),
  );
}

/**
 * Publishes the files, then the record that `cite` makes of their CIDs. None goes out while any
 * lacks the consent that it needs, and new ones are removed if the record is refused.
 */
export async function sendWithFiles({ files, account }, kind, cite) {
  const large = files.find(({ file }) => isTooLarge(file));
  if (large) throw new Refusal("file_refused", `${large.file.name} is too large. Remove it.`);
  await Promise.all(files.map((entry) => entry.checked));
  const held = files.find((entry) => getRisk(entry) && !entry.choice);
  if (held) {
    const advice = "Remove it, or choose how to publish it.";
    throw new Refusal("reveals_location", `${held.file.name} is not published. ${advice}`);
  }
  const earlier = files.length ? await readAll("evidence_list") : [];
  const cids = new Map();
  try {
    for (const entry of files) {
      const path = entry.choice ? `/evidence?location=${entry.choice}` : "/evidence";
      cids.set((await post(path, entry.file)).cid, entry);
    }
    const payload = cite([...cids.keys()]);
    await describe(cids, { kind, payload, account });
    return await send(kind, payload, account);
  } catch (error) {
    if (!MAY_YET_BE_FINAL.includes(error.code)) {
      for (const { cid } of earlier) cids.delete(cid);
      await Promise.allSettled([...cids.keys()].map((cid) => call("evidence_remove", { cid })));
    }
    throw error;
  }
}

/** Only for a record that the rules would take, or the names would be public for nothing. */
async function describe(entries, citing) {
  const exhibits = [...entries]
    .map(([cid, { name, caption }]) => ({ cid, file_name: name.trim(), caption: caption.trim() }))
    .filter((each) => each.file_name || each.caption);
  if (!exhibits.length) return;
  const { code, message } = await call("record_check", citing);
  if (code !== "ok") throw new Refusal(code, message);
  await send("exhibit.describe", { exhibits }, citing.account);
}

function takesNames() {
  return session.rulesVersion > 1;
}

function suggestName({ name }) {
  return [...name.replace(/[\0-\x1f/\\]/g, " ")].slice(-MAX_NAME_CHARACTERS).join("");
}

function isTooLarge(file) {
  return file.size > MAX_FILE_BYTES;
}

function attach(file) {
  const entry = {
    file,
    key: crypto.randomUUID(),
    choice: null,
    name: takesNames() ? suggestName(file) : "",
    caption: "",
  };
  if (isTooLarge(file)) return entry;
  entry.checked = settle(post("/evidence/inspect", file)).then((result) => {
    Object.assign(entry, result);
    redraw();
  });
  return entry;
}

function getRisk({ value: report, error }) {
  if (error) return `This file could not be checked for GPS coordinates. ${error.message}`;
  const risk = "This file holds GPS coordinates. Anyone could read where it was made.";
  const { presence, meaning } = report?.location ?? { presence: "none" };
  return presence !== "none" && (presence === "found" ? risk : meaning);
}

function attached(draft, entry) {
  const { file, key, value: report, error } = entry;
  const waiting = isTooLarge(file) ? `Above the limit of ${size(MAX_FILE_BYTES)}` : "Checking…";
  const onclick = () => {
    draft.files = draft.files.filter((each) => each !== entry);
    keepDraft(draft);
    redraw();
  };
  return h(
    "div.file",
    { key },
    h(
      "div.row",
      h("strong", file.name),
      h("span.note", size(file.size)),
      report ? provenanceBadges(report) : !error && h("span.note", waiting),
      h("button.link", { type: "button", onclick, "aria-label": `Remove ${file.name}` }, "Remove"),
    ),
    getRisk(entry) && consent(entry),
    takesNames() && [
      wording(entry, "name", "Public name", MAX_NAME_CHARACTERS),
      wording(entry, "caption", "Caption", MAX_CAPTION_CHARACTERS),
      note("A name can give away a person or a place. Change it, or leave it empty."),
    ],
  );
}

function wording(entry, part, label, maxlength) {
  const id = `file-${entry.key}-${part}`;
  const oninput = ({ target }) => (entry[part] = target.value);
  const input = h("input", { id, dir: "auto", initial: entry[part], maxlength, oninput });
  return h("div.field", h("label", { for: id }, label), input);
}

/** Each choice is the value that `?location=` takes. None is made for the sender. */
function consent(entry) {
  const isRemovable = entry.value?.location.is_removable;
  const choice = (value, label) => {
    const onchange = ({ target }) => (entry.choice = target.checked ? value : null);
    const type = isRemovable ? "radio" : "checkbox";
    const checked = entry.choice === value;
    return h("label", h("input", { type, name: entry.key, checked, onchange }), label);
  };
  const isSigned = entry.value?.signer;
  return h(
    "div.callout.warn",
    { role: "alert" },
    h("p", getRisk(entry)),
    isRemovable && choice("remove", "Publish a copy without the coordinates"),
    isRemovable && isSigned && note("The copy will have no Content Credentials."),
    choice("publish", "Publish it as it is"),
  );
}
