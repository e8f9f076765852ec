import { expect } from "@playwright/test";
import { test } from "./page.ts";

test("errors and warnings of the grammar are marked in place", async ({ playground, page }) => {
  await playground.write('// é😀\nS = "a" Missing;', "a");
  await expect(page.locator("#grammar .cm-lintRange-error")).toHaveText("Missing");
  await expect(playground.count).toHaveText("The grammar has errors");
  await expect(playground.rows).toHaveCount(0);

  await playground.replace(playground.grammar, 'skip r"\\s+"; S = "a" "\\n"?; Spare = "b";');
  await expect(page.locator("#grammar .cm-lintRange-warning")).toHaveText(['r"\\s+"', "Spare"]);
  await expect(page.locator("#grammar-problems li").first()).toContainText("never used");
});

test("errors and ambiguous spans of the input are marked in place", async ({ playground, page }) => {
  await playground.write('skip " "; S = E+ % ";"; E = r"[a-z😀]" | E "+" E;', "😀; a + b + c; d");
  await expect(page.locator("#input .cm-lintRange-info")).toHaveText("a + b + c");
  await playground.replace(playground.input, "😀 + ?");
  await expect(page.locator("#input .cm-lintRange-error")).toHaveText("?");
  await expect(page.locator("#input-problems")).toContainText('1:5expected r"[a-z😀]", found "?"');
  await expect(playground.count).toHaveText("No reading");
});

test("the input is completed from the grammar, after errors", async ({ playground, page }) => {
  await playground.choose(/script/);
  await playground.input.press("ControlOrMeta+End");
  await page.keyboard.type("wh");
  await page.getByRole("option", { name: "while" }).click();
  await expect(playground.input.locator(".cm-line").last()).toHaveText("while");

  await playground.replace(playground.input, "if a { } ");
  await page.keyboard.press("Control+Space");
  await expect(page.getByRole("option", { name: "else", exact: true })).toBeVisible();
});

test("each example loads, in every format", async ({ playground, page }) => {
  const counts: [RegExp, string][] = [
    [/Sums/, "5 readings"],
    [/script/, "1 reading, after 3 repairs"],
    [/semicolons/, "1 reading"],
    [/Flags/, "1 reading"],
    [/Blocks/, "1 reading"],
    [/Errors/, "1 reading, after 3 repairs"],
    [/JSON/, "1 reading"],
    [/ANTLR/, "1 reading"],
    [/ABNF/, "2 readings"],
    [/NLTK/, "2 readings"],
    [/English/, "2 readings"],
  ];
  await expect(page.locator("#examples option:not([hidden])")).toHaveCount(counts.length);
  for (const [example, count] of counts) {
    await playground.choose(example);
    await expect(playground.count).toHaveText(count);
    await expect(page.locator("#grammar-problems li")).toHaveCount(0);
  }
});

test("the examples of flags, blocks and errors fail as they say", async ({ playground, page }) => {
  const problems = page.locator("#input-problems");
  await playground.choose(/Errors/);
  await expect(problems.locator("li")).toContainText(["to compare, write ==", "there is no elif", "a call ends in a semicolon"]);
  await playground.choose(/Flags/);
  await playground.replace(playground.input, "while busy { fn inner { break } }");
  await expect(problems).toContainText('found "break"');
  await playground.choose(/Blocks/);
  await playground.replace(playground.input, "x = let a = 1\n         b = 2 in a");
  await expect(problems).toContainText("wrong column");
});

test("each form has its colour, and a word that is a name has none", async ({ playground, page }) => {
  const lines = [
    'override token A = scan a => seen; S |= #[error("a )] b")] OPEN E@sum[+F, -G] ~ !~"(" &F !{ f } EOF;',
    "flag = token; editor { define v after = S.name; refer v in base = S.use; import = S.path; }",
  ];
  await playground.write(lines.join("\n"), "");
  const styled = (style: string) => expect(page.locator(`#grammar .syntax-${style}`));
  await styled("keyword").toHaveText("override token scan |= OPEN EOF editor define after refer in import".split(" "));
  await styled("condition").toHaveText(["@sum[+F, -G]", "~", "!~", "&F", "!{ f }"]);
  await styled("meta").toHaveText(["=> seen", '#[error("a )] b")]']);
});

test("an attribute that is not closed does not stall the colours", async ({ playground, page }) => {
  await playground.write(`S = #[ ${'r"a" '.repeat(60)};`, "");
  await expect(page.locator("#grammar .syntax-string").first()).toHaveText('r"a"');
});

test("the format and the start rule can be set", async ({ playground, page }) => {
  await playground.write('pair = word "," word\nword = 1*ALPHA\n', "ab");
  await page.getByLabel("Format").selectOption("ABNF");
  await expect(playground.count).toHaveText("No reading");
  await page.getByLabel("Start rule").fill("word");
  await expect(playground.count).toHaveText("1 reading");
  await page.getByLabel("Start rule").fill("nothing");
  await expect(page.locator("#grammar-problems")).toContainText("nothing");
});

test("an include says that there are no files", async ({ playground, page }) => {
  await playground.replace(playground.grammar, 'include "other.tw"; S = "a";');
  await expect(page.locator("#grammar-problems")).toContainText("other.tw");
});

test("markup stays text", async ({ playground, page }) => {
  const markup = "<img src=x onerror=alert(1)>";
  await playground.write(`#[describe("${markup}")] token T = r"<[^>]*>"; S = (T | "&lt;]]>")+ "<b>"?;`, "</text><script>&lt;]]><i>");
  await expect(page.locator("#forest .token text")).toHaveText(['"</text>"', '"<script>"', '"&lt;]]>"', '"<i>"']);
  await expect(playground.rows.nth(2)).toHaveText('"<script>" T');
  await playground.replace(playground.input, "?");
  await expect(page.locator("#input-problems")).toContainText(markup);
  await expect(page.locator("main :is(img[src], script, b, i)")).toHaveCount(0);
});
