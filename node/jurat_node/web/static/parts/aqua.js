// An Aqua record among a case's files, and the file that it is of.

import { h } from "../core/dom.js";
import { call } from "../core/rpc.js";
import { readSlowly } from "../core/store.js";
import { badge, facts, note, person } from "./basics.js";

const MAX_TRIES = 4;
const RESULTS = {
  valid: ["Aqua record of a file here", "info"],
  superseded: ["Aqua record of an earlier version", "warn"],
  tampered: ["Aqua record was changed", "bad"],
  alone: ["Aqua record"],
};
const MEMBERSHIPS = {
  none: ", not a member",
  member: ", a member",
  former_key: ", with a key that this member has since replaced",
};

export function aquaBadge(record) {
  return badge(...RESULTS[record.result]);
}

/** Tries the record on the files nearest to it, since each try costs the node a process. */
export function findRecordedFile(record, files) {
  const distance = (file) => Math.abs(files.indexOf(file) - files.indexOf(record));
  const others = files.filter((file) => file.cid !== record.cid && file.status === "held");
  for (const file of others.sort((a, b) => distance(a) - distance(b)).slice(0, MAX_TRIES)) {
    const pair = { cid: file.cid, sidecar: record.cid };
    const key = `pair ${file.cid} ${record.cid}`;
    const { value, error } = readSlowly(key, () => call("evidence_inspect", pair));
    if (!value && !error) return { remark: "Looking for its file…" };
    if (value?.aqua && value.aqua.result !== "other_file") {
      const name = `file ${files.indexOf(file) + 1} here, ${file.file_name || file.cid}`;
      return { aqua: value.aqua, remark: `Checked against ${name}.` };
    }
  }
  return { remark: "None of the files next to it could be matched to it." };
}

export function aqua(record) {
  const { signers, witnesses, unchecked, problems } = record;
  return [
    note(record.meaning),
    problems.map((problem) => h("p.callout.warn", problem)),
    facts({
      Format: `Aqua version ${record.version}`,
      Revisions: record.revisions,
      "Signed by": signers.length > 0 && h("ul", signers.map(signer)),
      Witnesses: witnesses.length > 0 && h("ul", witnesses.map(witness)),
      "Not checked": unchecked.join("; "),
    }),
  ];
}

function signer({ did, address, membership, covers_file: covers }) {
  const isKnown = membership === "member" || membership === "former_key";
  return h(
    "li",
    isKnown ? person({ address }) : h("span.url", address || did),
    MEMBERSHIPS[membership],
    !covers && h("strong", ". This signature does not cover the file."),
  );
}

function witness({ network, reference, status }) {
  return h("li", `${network}: ${status}. `, h("span.url", reference));
}
