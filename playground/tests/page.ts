/** What the tests do to the page. Each also holds that the page fails nowhere and asks no other host. */

import { test as base, expect, type Locator, type Page } from "@playwright/test";

export class Playground {
  readonly page: Page;
  readonly grammar: Locator;
  readonly input: Locator;
  readonly count: Locator;
  readonly rows: Locator;

  constructor(page: Page) {
    this.page = page;
    this.grammar = page.getByRole("textbox", { name: "Grammar" });
    this.input = page.getByRole("textbox", { name: "Input" });
    this.count = page.locator("#count");
    this.rows = page.getByRole("treeitem");
  }

  async settled(): Promise<void> {
    await expect(this.page.locator("main")).toHaveAttribute("aria-busy", "false");
  }

  async write(grammar: string, input: string): Promise<void> {
    await this.replace(this.grammar, grammar);
    await this.replace(this.input, input);
  }

  async replace(editor: Locator, text: string): Promise<void> {
    await editor.press("ControlOrMeta+a");
    await this.page.keyboard.insertText(text);
    await this.settled();
  }

  async choose(example: RegExp): Promise<void> {
    const label = await this.page.locator("#examples option", { hasText: example }).textContent();
    await this.page.getByLabel("Examples").selectOption({ label: label ?? "" });
    await this.settled();
  }

  async click(name: string): Promise<void> {
    await this.page.getByRole("button", { name }).click();
  }
}

export const test = base.extend<{ playground: Playground }>({
  playground: async ({ page, context, baseURL }, use) => {
    const faults: string[] = [];
    context.on("request", (request) => request.url().startsWith(baseURL ?? "") || faults.push(request.url()));
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    await page.goto("/");
    const playground = new Playground(page);
    await playground.settled();
    await use(playground);
    expect(faults).toEqual([]);
  },
});
