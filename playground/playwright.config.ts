import { defineConfig } from "@playwright/test";
import { execFileSync } from "node:child_process";

const PORT = 4719;
const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();

export default defineConfig({
  testDir: "tests",
  timeout: 60_000,
  expect: { timeout: 25_000 },
  workers: 1,
  use: { baseURL: `http://localhost:${PORT}`, launchOptions: { executablePath }, viewport: { width: 1280, height: 720 } },
  webServer: { command: `npm run serve -- --port ${PORT} --strictPort`, port: PORT },
});
