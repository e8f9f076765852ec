import { expect } from "@playwright/test";
import { test } from "./page.ts";

test("the count, the tree and the picture follow what is typed", async ({ playground, page }) => {
  await expect(playground.count).toHaveText("2 readings");
  await playground.input.press("End");
  await page.keyboard.type(" in the park");
  await expect(playground.count).toHaveText("5 readings");
  await expect(playground.rows.last()).toHaveText('"park"');
  await expect(page.locator("#forest .token")).toHaveCount(10);
});

test("a node marks its text, and text marks its node", async ({ playground, page }) => {
  const marked = page.locator("#input .pointed");
  await playground.write('skip " "; S = W P; W = r"\\w+|😀"; P = "(" W ")";', "😀 (née)");
  await playground.rows.filter({ hasText: /^P$/ }).hover();
  await expect(marked).toHaveText("(née)");
  await page.locator("#forest .token", { hasText: "née" }).hover();
  await expect(marked).toHaveText("née");
  await page.locator("h1").hover();
  await expect(marked).toHaveCount(0);

  await playground.input.press("End");
  await page.keyboard.press("ArrowLeft");
  await page.keyboard.press("ArrowLeft");
  await expect(page.locator("#tree .pointed")).toHaveText(["W", '"née" r"\\w+|😀"']);
  await expect(page.locator("#forest .pointed")).toHaveText(["W", '"née"']);
  await playground.input.hover({ position: { x: 10, y: 12 } });
  await expect(page.locator("#forest .pointed")).toHaveText(["W", '"😀"']);
});

test("one can step through the readings", async ({ playground, page }) => {
  const first = await playground.rows.allTextContents();
  await playground.click("Next reading");
  await expect(page.locator("#reading")).toHaveText("Reading 2");
  expect(await playground.rows.allTextContents()).not.toEqual(first);
  await expect(page.getByLabel("Next reading")).toBeDisabled();
  await playground.click("Previous reading");
  await expect(playground.rows).toHaveText(first);
});

test("the order starts as the grammar has it, and can be switched", async ({ playground, page }) => {
  await page.getByLabel("Ordered").check();
  await expect(playground.count).toHaveText("1 reading");
  await playground.choose(/ANTLR/);
  await page.getByLabel("Ordered").uncheck();
  await expect(playground.count).toHaveText("2 readings");
});

test("recovery shows its repairs", async ({ playground, page }) => {
  await playground.choose(/script/);
  await expect(page.locator("#input-problems li")).toContainText(['missing ";"', "never closed", 'missing ")"']);
  await expect(page.locator("#tree .missing")).toHaveText(['missing ";"', "missing STRING", 'missing ")"']);
  await page.getByLabel("Recover").uncheck();
  await expect(playground.count).toHaveText("No reading");
});

test("code can be ignored, and a link keeps that", async ({ playground, page }) => {
  await playground.choose(/ANTLR/);
  await expect(page.getByLabel("Ignore code")).toBeHidden();
  await playground.write("grammar G; s: {this.isNew()}? 'a' EOF;", "a");
  await expect(page.locator("#input-problems li")).toContainText(["needs the predicate `isNew`"]);
  await page.getByLabel("Ignore code").check();
  await expect(playground.count).toHaveText("1 reading");
  await page.reload();
  await expect(playground.count).toHaveText("1 reading");
  await expect(page.locator("#grammar-problems li")).toContainText(["each predicate is taken as true"]);
});

test("a check gives a proof, an example, or neither", async ({ playground, page }) => {
  await playground.choose(/Sums/);
  await playground.click("Check");
  await expect(page.locator("#verdict")).toContainText("Ambiguous");
  await expect(page.locator("#grammar-problems")).toContainText("#[left]");
  await playground.click("Show an example");
  await expect(playground.count).toHaveText("2 readings");

  for (const [grammar, verdict] of [['S = "a"*;', "Proved"], ['S = "a" S "a" | "a";', "Not decided"]] as const) {
    await playground.replace(playground.grammar, grammar);
    await expect(page.locator("#verdict")).toBeEmpty();
    await playground.click("Check");
    await expect(page.locator("#verdict")).toContainText(verdict);
  }
});

test("a random sentence parses", async ({ playground, page }) => {
  // The page draws its seed from here, and the test must see the same sentence on every run.
  await page.evaluate(() => {
    Math.random = () => 0.5;
  });
  await playground.replace(playground.input, "?");
  await playground.click("Random sentence");
  await expect(playground.count).toHaveText(/^[\d,]+ readings?$/);
});

test("a parse that hits its limit says so, and the page goes on", async ({ playground, page }) => {
  await playground.write('S = S S | "a";', "a".repeat(40));
  await expect(playground.count).toHaveText("About 6.80 × 10^20 readings");
  await expect(page.locator("#forest")).toContainText("too large to draw");

  await page.keyboard.insertText("a".repeat(3000));
  const turns = await page.evaluate(async () => {
    let turns = 0;
    for (; document.querySelector("main")?.ariaBusy === "true"; turns++) await new Promise((resolve) => setTimeout(resolve));
    return turns;
  });
  expect(turns, "the page ran while the worker parsed").toBeGreaterThan(1);
  await expect(page.locator("#input-problems")).toContainText("reached its limit");
  await playground.replace(playground.input, "aaa");
  await expect(playground.count).toHaveText("2 readings");
});

test("a deep tree, and endless ones, are shown in part", async ({ playground, page }) => {
  await playground.write('S = "a" S | "a";', "a".repeat(20_000));
  await expect(page.locator("#tree")).toContainText("Only the first 2000 rows");
  await playground.write('S = S | "a";', "a");
  await expect(playground.count).toHaveText("Infinitely many readings");
});
