/** The menu of examples. The first is what a visitor sees. */

import english from "../../examples/grammars/english.tw?raw";
import json from "../../examples/grammars/json.tw?raw";
import blocks from "../examples/blocks.tw?raw";
import branches from "../examples/branches.g4?raw";
import flags from "../examples/flags.tw?raw";
import flies from "../examples/flies.cfg?raw";
import host from "../examples/host.abnf?raw";
import mistakes from "../examples/mistakes.tw?raw";
import script from "../examples/script.tw?raw";
import semicolons from "../examples/semicolons.tw?raw";
import sums from "../examples/sums.tw?raw";
import type { State } from "./link.ts";
import type { Format } from "./protocol.ts";

function example(grammar: string, format: Format, input: string, recover = false): State {
  return { grammar, format, start: "", ignoreCode: false, input, ordered: null, recover, reading: 0 };
}

export const FIRST = example(english, "tw", "I saw the man with a telescope");

const SLIPS = 'let total = 0\nwhile total < 10 {\n  print("so far, total);\n  add(total, 1;\n}\n';

export const EXAMPLES = new Map([
  ["English: two readings", FIRST],
  ["Sums: precedence and proof", example(sums, "tw", "1 + 2 * 3 + 4")],
  ["A script: recovery and completion", example(script, "tw", SLIPS, true)],
  ["Conditions: implied semicolons", example(semicolons, "tw", "list\n  .sort()\nloop { step(); break }\n")],
  ["Flags: break only in a loop", example(flags, "tw", "fn main {\n  while busy {\n    fn inner { return }\n    if done { break }\n  }\n}\n")],
  ["Blocks: lines that line up", example(blocks, "tw", "x = let a = 1\n        b = a +\n          2\n    in a + b\ny = x\n")],
  ["Errors: messages of your own", example(mistakes, "tw", "if a = b {\n  go;\n} elif a == c {\n  stop\n}\n", true)],
  ["JSON", example(json, "tw", '{"tail": [1, true], "wood": null}')],
  ["ANTLR: the dangling else", example(branches, "g4", "if a then if b then print c else print d")],
  ["ABNF: a host", example(host, "abnf", "1.2.3.4")],
  ["NLTK: time flies", example(flies, "cfg", "time flies like an arrow")],
]);
