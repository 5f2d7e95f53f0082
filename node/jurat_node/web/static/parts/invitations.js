// Inviting someone. A link's secret is made here, and only this browser can show it again.

import { gateway, keep, recall } from "../core/door.js";
import { h } from "../core/dom.js";
import { credits } from "../core/format.js";
import { loadWallet } from "../core/rpc.js";
import { callAsMe, send, session } from "../core/session.js";
import { read } from "../core/store.js";
import { badge, card, deadline, meta, note, person } from "./basics.js";
import { action, amountField, form, getDraft } from "./forms.js";
import { list, readList } from "./lists.js";
import { ifAllowed } from "./offers.js";

const USUAL_CREDITS = 200;
const MAX_SECRETS_KEPT = 200;
const COPIED = "The link is copied. Whoever uses it first takes the place.";
const STATUSES = {
  open: ["Open", "info"],
  accepted: ["Accepted", "good"],
  withdrawn: ["Withdrawn"],
  expired: ["Expired"],
};

let sampleKey = null;

export async function invitationsCard() {
  if ((await read("node_status")).rules_version < 2) return null;
  const wallet = await loadWallet();
  const made = await readList("invitation_list", { account: session.me.address });
  const sample = { key: (sampleKey ??= wallet.makeInvitation().key) };
  const trial = { kind: "invitation.open", account: session.me.address };
  const asSteward = await read("record_check", {
    ...trial,
    payload: { ...sample, grade: "member" },
  });
  const guest =
    "Unless you are a steward or an issuer, a newcomer starts as a guest, who cannot serve.";
  return card(
    "Invite someone",
    note(
      asSteward.code === "ok" ? "As a steward, you invite members, who can serve at once." : guest,
    ),
    await ifAllowed("invitation.open", sample, inviteForm(wallet)),
    list(made, (each) => item(each, wallet)),
  );
}

function inviteForm({ makeInvitation }) {
  const draft = getDraft("invitation");
  draft.values.credits ??= String(Math.min(USUAL_CREDITS, Math.floor(session.me.balance / 10)));
  const submit = (values) => {
    const { key, secret } = makeInvitation();
    // First, so that the link is not lost if the answer is.
    keep(
      "invitations",
      [[key, secret], ...(recall("invitations") ?? [])].slice(0, MAX_SECRETS_KEPT),
    );
    return callAsMe("invitation_open", { key, credits: values.credits });
  };
  const hint = "They come from your balance, and come back if the invitation is not used.";
  return form(
    draft,
    { label: "Make an invitation", done: "The invitation is ready.", submit },
    amountField(draft, "credits", "Starting credits", { hint }),
  );
}

function item(invitation, wallet) {
  const { key, status, grade, newcomer, expires } = invitation;
  const isOpen = status === "open";
  const secret = isOpen && new Map(recall("invitations")).get(key.toLowerCase());
  const link = secret && `${gateway.url}/#/join/${secret}`;
  const withdraw = () => send("invitation.withdraw", { key });
  const ask = "Withdraw this invitation? Its link will stop working.";
  return h(
    "li.stack",
    { key },
    meta(
      badge(...STATUSES[status]),
      newcomer ? person(newcomer) : `For a ${grade}`,
      credits(invitation.credits),
      isOpen && ["Expires ", deadline(expires)],
    ),
    link && [qrCode(wallet.drawQr(link)), h("code.invitation", link)],
    isOpen && !link && note("Only the browser that made it can show its link."),
    isOpen &&
      h(
        "div.row",
        link &&
          action("Copy the link", () => navigator.clipboard.writeText(link), COPIED, {
            subject: key,
          }),
        action("Withdraw", withdraw, "The invitation is withdrawn.", { ask, subject: key }),
      ),
  );
}

function qrCode({ path, side }) {
  const about = { role: "img", "aria-label": "The link as a QR code" };
  return h("svg.qr", { viewBox: `0 0 ${side} ${side}`, ...about }, h("path", { d: path }));
}
