// The rules' statuses in plain words, each with its tone.

import { badge } from "./basics.js";

const STATUSES = {
  claim: {
    unbonded: ["No bond"],
    open: ["Open to challenge", "info"],
    contested: ["Contested", "warn"],
    unchallenged: ["Unchallenged"],
    upheld: ["Upheld", "good"],
    refuted: ["Refuted", "bad"],
    undecided: ["Undecided"],
    unproven: ["Unproven", "warn"],
    misquoted: ["Misquoted"],
    conceded: ["Conceded"],
    retracted: ["Retracted"],
  },
  deposit: {
    sent: ["Waiting for its block to be final", "info"],
    final: ["Waiting for the validators", "info"],
    minted: ["Credited", "good"],
  },
  withdrawal: {
    signing: ["Waiting for the validators", "info"],
    signed: ["Signed by the validators", "info"],
    posted: ["Waiting out the delay", "info"],
    ready: ["Ready to collect", "warn"],
    frozen: ["Held by the freeze", "bad"],
    paid: ["Paid", "good"],
  },
  challenge: {
    queued: ["Waiting for its hearing", "info"],
    hearing: ["Before a jury", "warn"],
    decided: ["Decided, not yet paid out", "info"],
    settled: ["Settled"],
    dismissed: ["Dismissed"],
    conceded: ["Conceded"],
  },
  post: {
    first_review: ["In review", "info"],
    second_review: ["In second review", "info"],
    published: ["Published", "good"],
    rejected: ["Rejected", "bad"],
    expired: ["Not reviewed in time"],
    deleted: ["Deleted by an editor", "bad"],
    appealed: ["Under appeal", "warn"],
  },
  motion: {
    open: ["Being decided", "info"],
    approved: ["Approved", "good"],
    rejected: ["Rejected", "bad"],
    expired: ["Not decided in time"],
  },
  market: {
    open: ["Taking bets", "info"],
    drawing: ["Drawing lots for an audit", "warn"],
    auditing: ["Before a jury", "warn"],
    paying: ["Paying out", "info"],
    settled: ["Settled"],
  },
  phase: {
    drawing: ["Being drawn", "info"],
    waiting: ["Waiting for busy jurors", "info"],
    unfilled: ["Too few are free to sit", "warn"],
    sealing: ["Voting in secret", "warn"],
    revealing: ["Opening the ballots", "info"],
    closed: ["Closed"],
  },
  sync: {
    synced: ["Up to date", "good"],
    behind: ["Catching up", "warn"],
    stalled: ["Stalled: no new block is coming", "bad"],
  },
  seat: {
    seated: ["Yet to vote"],
    sealed: ["Ballot sealed", "info"],
    voted: ["Voted"],
    recused: ["Stepped down"],
    absent: ["Did not vote", "warn"],
    withheld: ["Never opened the ballot", "warn"],
    stranded: ["The custodians did not open the ballot"],
    abstained: ["Abstained"],
    unreasoned: ["Gave no reasons", "warn"],
  },
};

export const CHOICE_TONES = {
  uphold: "good",
  approve: "good",
  clean: "good",
  restore: "good",
  refute: "bad",
  reject: "bad",
  spam: "bad",
};
export const SIDES = { up: "Not spam", down: "Spam" };

export function status(kind, value) {
  return badge(...STATUSES[kind][value]);
}

export function statusText(kind, value) {
  return STATUSES[kind][value][0].toLowerCase();
}

export function spamFlag(isFlagged) {
  return isFlagged && badge("Flagged as spam", "bad");
}
