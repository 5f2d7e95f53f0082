// The methods that a node answers with its keys, answered with the browser's.

import { gateway, keep, recall } from "../core/door.js";
import { callNode, Refusal } from "../core/rpc.js";
import { readAll } from "../core/store.js";
import layouts from "../layouts.js";
import { toHex } from "../vendor/libraries.js";
import { aim } from "./aiming.js";
import { getSecretKey, getSigner, isUnlocked } from "./keeper.js";
import { Key } from "./keys.js";
import { draftRecord } from "./records.js";
import { hasRated, makeEnlistment, makeRating } from "./rings.js";
import { deriveSalt, seal, splitSalt } from "./sealing.js";

const RECORD_LIFETIME_MS = 10 * 60_000;
const DAY_MS = 86_400_000;
const MAX_ASSESSMENT_CHARACTERS = 20_000;
const MAX_RATINGS_KEPT = 200;

let lastExpiry = 0;

export const METHODS = {
  __proto__: null,

  async wallet_list() {
    const own = await callNode("account_get", { account: recall("key").address });
    const moved = own.key_of && (await callNode("account_get", { account: own.key_of }));
    return { items: [moved ?? own], next: null };
  },

  async record_send({ kind, payload, account }) {
    await getSigner();
    // The node names what is wrong better, and sooner than a wallet would ask for a signature.
    const { code, message } = await callNode("record_check", { kind, payload, account });
    if (code !== "ok") throw new Refusal(code, message);
    return send(kind, await aim(kind, payload, account));
  },

  async invitation_open({ account, ...terms }) {
    await getSigner();
    const invite = (grade) => ({ kind: "invitation.open", payload: { grade, ...terms }, account });
    const isSteward = (await callNode("record_check", invite("member"))).code === "ok";
    return METHODS.record_send(invite(isSteward ? "member" : "guest"));
  },

  async ballot_cast({ case: id, choice, assessment = "", account }) {
    const { panel, salt } = await findSalt(id);
    checkBallot(panel, choice, assessment);
    const envelope = seal(gateway.network, panel, account, choice, assessment, salt);
    if (!panel.custody) return send("ballot.seal", { panel: panel.id, envelope });
    const escrow = splitSalt(gateway.network, panel, account, salt);
    return send("ballot.escrow", { panel: panel.id, envelope, escrow });
  },

  /** No node has this: it reveals unasked. Here the salt leaves only on the voter's word. */
  async ballot_reveal({ case: id, account }) {
    const { panel, salt } = await findSalt(id);
    if (panel.phase !== "revealing") {
      throw new Refusal("wrong_phase", "The ballots of this panel are not being opened now.");
    }
    return send("ballot.reveal", { panel: panel.id, voter: account, salt });
  },

  async review_enlist({ account }) {
    return send("review.enlist", makeEnlistment(gateway.network, account, await getSecretKey()));
  },

  async assignment_list(params) {
    const { items, next } = await callNode("ring_list", params);
    const key = items.length > 0 && isUnlocked() && (await getSecretKey());
    const isRated = (each) =>
      key ? hasRated(gateway.network, each, key) : Boolean(recall("rated")?.includes(nameOf(each)));
    const show = (each) => ({ ...each, ring_size: each.ring.length, has_rated: isRated(each) });
    return { items: items.map(show), next };
  },

  async review_rate({ case: panel, juror, rating, account }) {
    const key = await getSecretKey();
    const assignment = await findAssignment(account, panel, juror);
    const payload = makeRating(gateway.network, assignment, rating, key);
    // The usual expiry would show this device's clock, to the millisecond.
    const expiry = (Math.floor((await readLogTime()) / DAY_MS) + 2) * DAY_MS;
    const receipt = await submit(new Key(), "review.rate", payload, expiry);
    keep("rated", [nameOf(assignment), ...(recall("rated") ?? [])].slice(0, MAX_RATINGS_KEPT));
    return receipt;
  },

  // A gateway's store is its operator's to list and to clear.
  evidence_list: async () => ({ items: [], next: null }),
  evidence_remove: async () => null,
};

async function send(kind, payload) {
  const signer = await getSigner();
  const expiry = Math.max(Date.now(), await readLogTime()) + RECORD_LIFETIME_MS;
  // Never the same twice, so that doing one thing twice makes two records.
  lastExpiry = Math.max(expiry, lastExpiry + 1);
  return submit(signer, kind, payload, lastExpiry);
}

async function submit(signer, kind, payload, expiry) {
  const record = { network: gateway.network, kind, author: signer.address, expiry, payload };
  const { body, text } = draftRecord(layouts, record);
  const signature = await signer.sign(text);
  return callNode("record_submit", { body: toHex(body), signature: toHex(signature) });
}

async function readLogTime() {
  return Date.parse((await callNode("node_status")).time);
}

async function findSalt(id) {
  const key = await getSecretKey();
  const panel = await callNode("panel_get", { case: id });
  return { panel, salt: deriveSalt(gateway.network, panel, key) };
}

/** The rules cannot see inside a sealed ballot, so a mistake must be caught here. */
function checkBallot(panel, choice, assessment) {
  if (choice !== "abstain" && !panel.tally.some((each) => each.choice === choice)) {
    throw new Refusal("invalid_value", `“${choice}” is not a choice on this panel.`);
  }
  if ([...assessment].length > MAX_ASSESSMENT_CHARACTERS) {
    const limit = `the limit is ${MAX_ASSESSMENT_CHARACTERS} characters`;
    throw new Refusal("invalid_value", `assessment: ${limit}.`);
  }
  if (panel.needs_assessment && choice !== "abstain" && !assessment.trim()) {
    throw new Refusal("blank_text", "A ballot with no written assessment would forfeit your bond.");
  }
}

/** From the lists that the page has read anyway: asking anew would tell who is about to rate. */
async function findAssignment(account, panel, juror) {
  const isSought = (each) => each.panel === panel && each.juror.address === juror;
  const found = (await readAll("assignment_list", { account })).find(isSought);
  if (!found) throw new Refusal("wrong_phase", "The time for rating this assessment has passed.");
  return found;
}

function nameOf({ panel, juror }) {
  return `${panel} ${juror.address}`;
}
