// Published files: a preview that can run nothing, their provenance, and a download.

import { h } from "../core/dom.js";
import { excerpt, size } from "../core/format.js";
import { call, request } from "../core/rpc.js";
import { forgetSlow, readSlowly, refresh } from "../core/store.js";
import { findRecordedFile } from "./aqua.js";
import { address, note, written } from "./basics.js";
import { provenance, provenanceBadges } from "./provenance.js";

const PREVIEW_BYTES = 4096;
const PICTURES = { jpg: /^\xff\xd8\xff/, png: /^\x89PNG/, gif: /^GIF8/, webp: /^RIFF.{4}WEBP/s };
const OTHERS = { pdf: /^%PDF/, mp4: /^.{4}ftyp(isom|mp4)/s, zip: /^PK\x03\x04/ };
const ENDINGS = {
  jpg: ["jpeg"],
  txt: ["csv", "json", "md"],
  zip: ["docx", "xlsx", "pptx", "odt", "ods"],
};
const ABSENCES = {
  fetching: "This node is fetching this file.",
  missing: "This node does not hold this file.",
  over_quota: "This node has no room for this file.",
};

const asked = new Set();

export function evidence(files) {
  return files.map((file) => h("div.file", label(file), show(file, files)));
}

function label({ file_name: name, caption }) {
  return [name && h("strong.written", { dir: "auto" }, name), written(caption)];
}

function show(file, files) {
  if (file.status === "denied") return note("This node's operator withholds this file.");
  if (file.status !== "held" && !asked.has(file.cid)) {
    return h("div.row", note(ABSENCES[file.status]), fetchButton(file.cid, "Ask peers for it"));
  }
  const { value: start, error } = readSlowly(`start ${file.cid}`, () => readStart(file.cid));
  if (error) return failure(file.cid, error);
  return start ? held(file, files, start) : note("Opening the file…");
}

function held(file, files, { extension, text }) {
  const { cid, size_bytes: bytes, file_name: name, caption } = file;
  const path = `/evidence/${cid}`;
  const inspection = readSlowly(`report ${cid}`, () => call("evidence_inspect", { cid }));
  const pair = inspection.value?.aqua?.result === "alone" && findRecordedFile(file, files);
  const report = pair?.aqua ? { ...inspection.value, aqua: pair.aqua } : inspection.value;
  const preview = !report?.capture && !report?.aqua && text;
  return [
    extension in PICTURES && h("img", { src: path, alt: caption || "A picture given as evidence" }),
    preview && h("blockquote.written", { dir: "auto" }, excerpt(preview, 600)),
    h(
      "div.row",
      report && provenanceBadges(report),
      h(
        "a",
        { href: path, download: nameDownload(name || cid, nameKind(extension, report)) },
        "Download",
        bytes && ` (${size(bytes)})`,
      ),
      h("a", { href: address("search", { q: cid }) }, "Where else it is cited"),
    ),
    inspection.error && failure(cid, inspection.error),
    pair && note(h("span.written", pair.remark)),
    report ? provenance(report) : !inspection.error && note("Checking its Content Credentials…"),
  ];
}

function nameKind(extension, report) {
  if (report?.capture) return extension === "txt" ? "warc" : "warc.gz";
  return report?.aqua ? "aqua.json" : extension;
}

/** Its ending follows from its bytes, so that no name can make a program of it. */
function nameDownload(name, extension) {
  const endings = [extension, ...(ENDINGS[extension] ?? [])];
  return endings.some((ending) => name.toLowerCase().endsWith(`.${ending}`))
    ? name
    : `${name}.${extension}`;
}

function failure(cid, error) {
  return h("div.row", note(error.message), fetchButton(cid, "Try again"));
}

function fetchButton(cid, label) {
  const onclick = () => {
    asked.add(cid);
    forgetSlow(`start ${cid}`);
    forgetSlow(`report ${cid}`);
    refresh();
  };
  return h("button.link", { onclick }, label);
}

/** The first bytes say what it is, whatever its name. HTML and SVG count as text. */
async function readStart(cid) {
  const reader = (await request(`/evidence/${cid}`)).body.getReader();
  const bytes = (await reader.read()).value?.slice(0, PREVIEW_BYTES) ?? new Uint8Array();
  await reader.cancel();
  const magic = String.fromCharCode(...bytes.slice(0, 16));
  const known = Object.entries({ ...PICTURES, ...OTHERS }).find(([, form]) => form.test(magic));
  if (known) return { extension: known[0] };
  const encoding = { "\xff\xfe": "utf-16le", "\xfe\xff": "utf-16be" }[magic.slice(0, 2)];
  const text = new TextDecoder(encoding).decode(bytes, { stream: true }).trim();
  return text.includes("\0") ? { extension: "bin" } : { extension: "txt", text };
}
