#!/usr/bin/env node
// The two things that the build and Slither ask of a native solc: `--version` and `--standard-json`.
const { readFileSync } = require("node:fs");
const solc = require("solc");

function readImport(name) {
  try {
    return { contents: readFileSync(require.resolve(name), "utf8") };
  } catch {
    return { error: `${name} is in no pinned package` };
  }
}

if (process.argv.includes("--version")) console.log(`Version: ${solc.version()}`);
else console.log(solc.compile(readFileSync(0, "utf8"), { import: readImport }));
