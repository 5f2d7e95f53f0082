// Reads a labeler with Bluesky's own packages: bluesky.mjs query|stream URL DID_KEY PARAMETERS.
// It prints one JSON object a line, and fails on any label that does not verify.
import { AtpAgent, lexicons, moderatePost, interpretLabelValueDefinitions } from "@atproto/api";
import { verifySignature } from "@atproto/crypto";
import { Subscription } from "@atproto/xrpc-server";
import { encode } from "@ipld/dag-cbor";

const [task, service, didKey, given] = process.argv.slice(2);
const parameters = JSON.parse(given);
const print = (value) => console.log(JSON.stringify(value));

async function verify({ sig, ...label }) {
  const holds = (fields) => verifySignature(didKey, encode(fields), sig);
  if (!(await holds(label))) throw new Error(`bad signature: ${JSON.stringify(label)}`);
  if (await holds({ ...label, val: "changed" })) throw new Error("a changed label verified");
  return label;
}

async function* query(wanted) {
  const agent = new AtpAgent({ service });
  for (let cursor; ; ) {
    const { data } = await agent.com.atproto.label.queryLabels({ ...wanted, cursor });
    for (const label of data.labels) yield verify(label);
    if (!(cursor = data.cursor)) return;
  }
}

const tasks = {
  async query() {
    for await (const label of query(parameters)) print(label);
  },

  // As a consumer does, it comes back with its cursor whenever the connection is lost.
  async stream() {
    const method = "com.atproto.label.subscribeLabels";
    let { cursor } = parameters;
    for (;;) {
      const subscription = new Subscription({
        service: service.replace("http", "ws"),
        method,
        maxReconnectSeconds: 1,
        getParams: () => ({ cursor }),
        validate: (body) => lexicons.assertValidXrpcMessage(method, body),
      });
      try {
        for await (const { seq, labels } of subscription) {
          for (const label of labels) print({ seq, ...(await verify(label)) });
          cursor = seq;
        }
      } catch (error) {
        if (error.error !== "FutureCursor") throw error;
        return print({ error: error.error });
      }
    }
  },

  // What an app would show on a post, given the labeler's record.
  async moderate() {
    const { record, uri } = parameters;
    lexicons.assertValidRecord("app.bsky.labeler.service", record);
    const labels = [];
    for await (const label of query({ uriPatterns: [uri] })) if (!label.neg) labels.push(label);
    const did = labels[0].src;
    const definitions = interpretLabelValueDefinitions({ ...record, creator: { did } });
    const post = { uri, labels, author: { did: uri.split("/")[2] }, record: {} };
    const prefs = { labels: {}, labelers: [{ did, labels: {} }], mutedWords: [], hiddenPosts: [] };
    const { alerts } = moderatePost(post, { prefs, labelDefs: { [did]: definitions } }).ui("contentView");
    for (const alert of alerts) print({ val: alert.label.val });
  },
};

await tasks[task]();
process.exit();
