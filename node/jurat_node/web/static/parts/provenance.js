// What a file's Content Credentials say, or what else it tells of its origin, in words for a juror.

import { h } from "../core/dom.js";
import { aqua, aquaBadge } from "./aqua.js";
import { badge, facts, note } from "./basics.js";
import { capture } from "./capture.js";

const RESULTS = {
  none: ["No Content Credentials"],
  trusted: ["Signed by a trusted source", "good"],
  valid: ["Signed by an unknown source", "info"],
  expired: ["Signature out of date", "warn"],
  tampered: ["Changed after signing", "bad"],
  remote: ["Credentials kept elsewhere", "warn"],
};

export function provenanceBadges(report) {
  if (report.capture) return badge("Captured page", "info");
  if (report.aqua) return aquaBadge(report.aqua);
  return [
    badge(...RESULTS[report.provenance]),
    report.ai_generated && badge("Made with AI", "warn"),
  ];
}

export function provenance(report) {
  const { signer, edits, ingredients } = report;
  const warnings = report.warnings.map((warning) => h("p.callout.warn", warning));
  if (report.capture) return [warnings, capture(report.capture)];
  if (report.aqua) return [warnings, aqua(report.aqua)];
  return [
    note(report.meaning),
    warnings,
    facts({
      "Signed by": signer && describeSigner(signer),
      "Signed at": signer?.time,
      Software: signer?.software,
      Edits: edits.length > 0 && h("ol", edits.map(edit)),
      "Made from": ingredients.length > 0 && h("ul", ingredients.map(ingredient)),
      "Credentials at": report.remote_url,
    }),
  ];
}

function describeSigner({ name, organisation }) {
  return [...new Set([name, organisation])].filter(Boolean).join(", ");
}

function edit({ action, description, software, by_ai }) {
  return h("li", description || action, software && `, with ${software}`, by_ai && " (by AI)");
}

function ingredient({ title, depth, signer, ai_generated, problems }) {
  return h(
    "li",
    "↳ ".repeat(depth - 1),
    title || "An untitled file",
    signer ? `, signed by ${describeSigner(signer)}` : ", unsigned",
    ai_generated && ", made with AI",
    problems.length > 0 && ` (${problems.join("; ")})`,
  );
}
