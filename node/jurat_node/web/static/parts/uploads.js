// Attaching files. The node checks each at once, and publishes none until the form is sent.

import { h } from "../core/dom.js";
import { size } from "../core/format.js";
import { call, post, Refusal, UNREACHABLE } from "../core/rpc.js";
import { readAll, redraw, settle } from "../core/store.js";
import { note } from "./basics.js";
import { provenanceBadges } from "./provenance.js";

const MAX_FILE_BYTES = 2 ** 30;
const MAY_YET_BE_FINAL = ["not_final_yet", UNREACHABLE];

export function filesField(draft, label = "Evidence files") {
  const id = `${draft.id}-files`;
  const onchange = ({ target }) => {
    draft.files.push(...[...target.files].map(attach));
    target.value = "";
    redraw();
  };
  return h(
    "div.field",
    h("label", { for: id }, label),
    note("Anyone can read a file once you send this, and it cannot be taken back."),
    h("input", { id, type: "file", multiple: true, onchange }),
    draft.files.map((entry) => attached(draft, entry)),
  );
}

/**
 * Publishes the files, and has `sendRecord` cite their CIDs. None goes out while any lacks the
 * consent that it needs, and those that are new to the node are removed if the record is refused.
 */
export async function sendWithFiles({ files }, sendRecord) {
  const large = files.find(({ file }) => isTooLarge(file));
  if (large) throw new Refusal("file_refused", `${large.file.name} is too large. Remove it.`);
  await Promise.all(files.map((entry) => entry.checked));
  const held = files.find((entry) => getRisk(entry) && !entry.choice);
  if (held) {
    const advice = "Remove it, or choose how to publish it.";
    throw new Refusal("reveals_location", `${held.file.name} is not published. ${advice}`);
  }
  const earlier = files.length ? await readAll("evidence_list") : [];
  const cids = new Set();
  try {
    for (const { file, choice } of files) {
      cids.add((await post(choice ? `/evidence?location=${choice}` : "/evidence", file)).cid);
    }
    return await sendRecord([...cids]);
  } catch (error) {
    if (!MAY_YET_BE_FINAL.includes(error.code)) {
      for (const { cid } of earlier) cids.delete(cid);
      await Promise.allSettled([...cids].map((cid) => call("evidence_remove", { cid })));
    }
    throw error;
  }
}

function isTooLarge(file) {
  return file.size > MAX_FILE_BYTES;
}

function attach(file) {
  const entry = { file, key: crypto.randomUUID(), choice: null };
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
  );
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
