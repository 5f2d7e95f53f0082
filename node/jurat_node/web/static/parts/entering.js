// The acts of someone who has no account here yet. Nothing that they type is kept as a draft.

import { gateway } from "../core/door.js";
import { h } from "../core/dom.js";
import { redraw, refresh, settle } from "../core/store.js";
import { note } from "./basics.js";

/** One thing at a time, and why the last failed. */
export class Attempt {
  isBusy = false;
  error = null;

  async run(act) {
    if (this.isBusy) return;
    Object.assign(this, { isBusy: true, error: null });
    redraw();
    const { error } = await settle(act());
    Object.assign(this, { isBusy: false, error });
    refresh();
  }

  /** Without `act`, it submits its form. */
  button(label, { act, ...attributes }) {
    const press = act && { type: "button", onclick: () => this.run(act) };
    const busy = { "aria-disabled": this.isBusy && "true" };
    return h("button.button", { key: label, ...attributes, ...press, ...busy }, label);
  }

  outcome() {
    if (this.isBusy) return note("One moment…");
    return this.error && h("p.callout.bad", { role: "alert" }, this.error.message);
  }
}

/** Ends a sentence like “To do this, ”. */
export function howToEnter() {
  return gateway
    ? [h("a", { href: "#/join" }, "join or sign in"), "."]
    : ["use the link from ", h("code", "jurat open"), "."];
}
