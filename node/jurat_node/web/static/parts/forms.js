// Forms and buttons that act. A form shows what it will publish before it is sent.

import { h } from "../core/dom.js";
import { dropDraft, noteInput } from "../core/drafts.js";
import { announce } from "../core/notices.js";
import { session } from "../core/session.js";
import { redraw, refresh, settle } from "../core/store.js";
import { note, written } from "./basics.js";
import { howToEnter } from "./entering.js";

const WAITING = "Waiting for the network…";

const running = new Set();

export { getDraft } from "../core/drafts.js";

/** `ask` makes a question of the values, which is put first where the act cannot be undone. */
export function form(draft, { label, done, submit, ask, isBeforeJoining }, ...fields) {
  if (!session.me) return note("To do this, ", howToEnter());
  if (!session.me.exists && !isBeforeJoining) return joinFirst();
  const oninput = ({ target }) => {
    noteInput(draft, target);
    redraw();
  };
  const onsubmit = (event) => {
    event.preventDefault();
    if (draft.isBusy || (ask && !confirm(ask(draft.values)))) return;
    sendDraft(draft, submit, done);
  };
  return h(
    "form.stack",
    { key: draft.id, oninput, onsubmit },
    fields,
    preview(draft),
    draft.error && h("p.callout.bad", { role: "alert" }, explain(draft.error, draft.labels)),
    h("button.button.primary", busy(draft.isBusy), draft.isBusy ? WAITING : label),
  );
}

/** For a form in which something is written, since no word on the record can be changed. */
function preview({ values, labels, shown, files, isProse }) {
  const given = Object.keys(shown).filter((name) => values[name]?.trim());
  if (!isProse || given.length + files.length === 0) return null;
  const row = (term, value) => h("div", h("dt", term), h("dd", value));
  const exhibit = ({ name, caption }) =>
    written([name?.trim() || "No name", caption].filter(Boolean).join(": "));
  return h(
    "div.preview",
    h("strong", "Preview: once sent, this cannot be changed or deleted"),
    h(
      "dl",
      given.map((name) => row(labels[name], written(shown[name](values[name])))),
      files.length > 0 && row("Files", files.map(exhibit)),
    ),
  );
}

export function joinFirst() {
  return note(
    "To do this, ",
    h("a", { href: `#/people/${session.me.address}` }, "join"),
    " first.",
  );
}

/** The node names a field as programs know it, and a person knows it by its label. */
export function explain({ message }, labels) {
  const [, name, cause] = message.match(/^(\w+)(?:\[\d+\])?: (.*)/s) ?? [];
  return Object.hasOwn(labels, name) ? `${labels[name].replace(/\?$/, "")}: ${cause}` : message;
}

async function sendDraft(draft, submit, done) {
  Object.assign(draft, { isBusy: true, error: null });
  redraw();
  const { error } = await settle(submit(draft.values));
  Object.assign(draft, { isBusy: false, error });
  if (!error) {
    dropDraft(draft);
    announce(done);
  }
  refresh();
}

/** With `rows`, it takes several lines. Other options are the input's attributes. */
export function field(draft, name, label, { hint, ...attributes } = {}) {
  const id = `${draft.id}-${name}`;
  draft.labels[name] = label;
  draft.shown[name] = String;
  draft.isProse ||= Boolean(attributes.rows);
  const about = {
    id,
    name,
    initial: draft.values[name] ?? "",
    "aria-describedby": hint && `${id}-hint`,
  };
  return h(
    "div.field",
    h("label", { for: id }, label),
    hint && h("p.note", { id: `${id}-hint` }, hint),
    h(attributes.rows ? "textarea" : "input", { dir: "auto", ...about, ...attributes }),
  );
}

export function textField(draft, name, label, options) {
  return field(draft, name, label, { rows: 4, required: true, ...options });
}

export function amountField(draft, name, label, options) {
  const style = { class: "short", inputmode: "decimal", autocomplete: "off" };
  return field(draft, name, label, { ...style, required: true, ...options });
}

export function choice(draft, name, legend, options) {
  draft.labels[name] = legend;
  draft.shown[name] = (value) => options[value];
  const inputs = Object.entries(options).map(([value, title]) => {
    const checked = draft.values[name] === value;
    return h("label", h("input", { type: "radio", name, value, checked, required: true }), title);
  });
  return h("fieldset", h("legend", legend), h("div.choices", inputs));
}

/**
 * A button that does one thing. `ask` is put first, where that thing cannot be undone.
 * `subject` tells apart the buttons of one page that have the same label.
 */
export function action(label, run, done, { ask, tone, subject } = {}) {
  if (!session.me) return null;
  const key = `${session.me.address} ${location.hash} ${label} ${subject}`;
  const onclick = async () => {
    if (running.has(key) || (ask && !confirm(ask))) return;
    running.add(key);
    redraw();
    const { error } = await settle(run());
    running.delete(key);
    announce(error?.message ?? done, Boolean(error));
    refresh();
  };
  return h(
    "button.button",
    { type: "button", class: tone, onclick, ...busy(running.has(key)) },
    label,
  );
}

/** Not `disabled`, which would drop the keyboard's focus. */
function busy(isBusy) {
  return { "aria-disabled": isBusy && "true" };
}
