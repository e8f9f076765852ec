import { expect } from "@playwright/test";
import { test } from "./page.ts";

test("it works by keyboard", async ({ playground, page }) => {
  const stops: string[] = [];
  for (let step = 0; step < 14; step++) {
    await page.keyboard.press("Tab");
    stops.push(await page.evaluate(() => document.activeElement?.closest("[id]")?.id ?? ""));
  }
  expect(stops.join(" ")).toBe("examples share format start check grammar ordered recover generate input forest previous next tree");

  await page.keyboard.press("ArrowDown");
  await expect(page.locator("#input .pointed")).toHaveText("I");
  await page.keyboard.press("End");
  await page.keyboard.press("ArrowLeft");
  await page.keyboard.press("ArrowLeft");
  await expect(page.locator("#input .pointed")).toHaveText("a telescope");
  await page.keyboard.press("Shift+Tab");
  await page.keyboard.press("Enter");
  await expect(page.locator("#reading")).toHaveText("Reading 2");

  await playground.replace(playground.input, "I saw saw");
  await page.keyboard.press("Escape");
  await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await page.keyboard.insertText("I");
  await expect(playground.count).toHaveText("1 reading");
});

test("it fits a narrow screen", async ({ playground, page }) => {
  await page.setViewportSize({ width: 360, height: 640 });
  for (const example of [/script/, /English/]) {
    await playground.choose(example);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    expect((await page.locator("#forest").boundingBox())?.height).toBeGreaterThan(100);
  }
});

test("it has a dark mode, the picture included", async ({ playground, page }) => {
  const brightness = async (selector: string, property: string) => {
    const colour = await page.locator(selector).first().evaluate((found, name) => getComputedStyle(found).getPropertyValue(name), property);
    return Number(/\d+/.exec(colour)?.[0]);
  };
  await expect(playground.count).toHaveText("2 readings");
  for (const colorScheme of ["light", "dark"] as const) {
    await page.emulateMedia({ colorScheme });
    const grounds = [await brightness("body", "background-color"), await brightness("#forest .node rect", "fill")];
    const inks = [await brightness(".cm-content", "color"), await brightness("#forest text", "fill")];
    const [dark, light] = colorScheme === "dark" ? [grounds, inks] : [inks, grounds];
    expect(Math.max(...dark) + 150).toBeLessThan(Math.min(...light));
  }
});
