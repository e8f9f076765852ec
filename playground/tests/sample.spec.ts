import { expect, test } from "@playwright/test";
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { evaluate, initSync } from "../wasm/pkg/sample.js";

test("a grammar! parser runs as WebAssembly, at about the size that the manual gives", () => {
  const module = readFileSync(new URL("../wasm/pkg/sample_bg.wasm", import.meta.url));
  initSync({ module });
  expect(evaluate("2 * (3 + 4.5)")).toBe(15);
  expect(evaluate("(".repeat(50_000) + "1" + ")".repeat(50_000))).toBe(1);
  expect(() => evaluate("1 + * 2")).toThrow(/^1:5: expected/);
  console.log(`${module.length} bytes, ${gzipSync(module).length} with gzip`);
  expect(module.length).toBeLessThan(500_000);
});
