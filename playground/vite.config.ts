import { defineConfig } from "vite";

// Relative addresses let `dist` be served from any folder of any host.
export default defineConfig({ base: "./", worker: { format: "es" } });
