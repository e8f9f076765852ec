import { expect } from "@playwright/test";
import { deflateRawSync } from "node:zlib";
import { Playground, test } from "./page.ts";

function link(state: object): string {
  return `/#1.${deflateRawSync(JSON.stringify(state)).toString("base64url")}`;
}

test("a link holds the whole state", async ({ playground, page, context }) => {
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  await playground.choose(/ANTLR/);
  await playground.replace(playground.input, "if a then if b then print c else print");
  await page.getByLabel("Start rule").fill("statement");
  await page.getByLabel("Ordered").uncheck();
  await page.getByLabel("Recover").check();
  await expect(playground.count).toHaveText("2 readings, after 1 repair");
  await playground.click("Next reading");
  await expect(page.locator("#reading")).toHaveText("Reading 2");
  await playground.click("Copy link");
  await expect(page.locator("#notice")).toHaveText("The link is copied.");
  const copied = await page.evaluate(() => navigator.clipboard.readText());
  expect(copied).toBe(page.url());

  const other = new Playground(await context.newPage());
  await other.page.goto(copied);
  await expect(other.count).toHaveText("2 readings, after 1 repair");
  await expect(other.page.getByLabel("Start rule")).toHaveValue("statement");
  await expect(other.rows).toHaveText(await playground.rows.allTextContents());
});

// People keep links, so this one must open for good.
test("a link of version 1 opens", async ({ playground, page }) => {
  await page.goto("/#1.HcexDcMgEAXQVU6_hSYtlksmSEtzCmfLkjHRGSeR4gzEHCwW4e69L2bllFjhcKeRAj4B5AfyNJKnANNLJwW0GjDAYsqauMChvGGxF9YeD4tlex7drZpWDSyyRlGJcBOvu1ioPPJLFK7ocZXjss1wt98f");
  await expect(playground.count).toHaveText("2 readings, after 1 repair");
  await expect(playground.input).toHaveText("é+é+");
  await expect(page.locator("#reading")).toHaveText("Reading 2");
});

test("a carriage return in a link is kept", async ({ playground, page }) => {
  await page.goto(link({ grammar: 'line = "a" CRLF\r\n', format: "abnf", input: "a\r\n" }));
  await expect(playground.count).toHaveText("1 reading");
});

test("a damaged link says so", async ({ playground, page }) => {
  const huge = link({ grammar: " ".repeat(20 << 20), format: "tw", input: "" });
  for (const damaged of ["/#1.AAAA", "/#2.later", link({ grammar: 1 }), huge]) {
    await page.goto(link({ grammar: 'S = "a";', format: "tw", input: "a" }));
    await expect(page.locator("#notice")).toBeEmpty();
    await playground.settled();
    await page.goto(damaged);
    await expect(page.locator("#notice")).toContainText("damaged");
    await expect(playground.count).toHaveText("1 reading");
  }
});

test("work that no limit bounds is stopped, and a new worker takes over", async ({ playground, page }) => {
  await page.clock.install();
  await page.goto(link({ grammar: 'S = S S | "a";', format: "tw", input: "a".repeat(60), reading: 2_000_000_000 }));
  await expect(async () => {
    await page.clock.fastForward(21_000);
    await expect(playground.count).toContainText("Stopped after", { timeout: 200 });
  }).toPass();
  await playground.replace(playground.input, "aaa");
  await expect(playground.count).toHaveText("2 readings");
});
