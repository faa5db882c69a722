/** The static site: how it is bundled, and a server for it. Paths start at `playground/`. */

import { build, context } from "esbuild";

import { examples } from "./examples.ts";

export const BINDINGS = "built/bindings";
export const SITE = "built/site";

export async function bundle(): Promise<void> {
  await build({
    entryPoints: {
      index: "page/index.html",
      icon: "page/icon.svg",
      style: "page/style.css",
      main: "page/main.ts",
      worker: "page/engine/worker.ts",
      engine: `${BINDINGS}/engine_bg.wasm`,
    },
    loader: { ".html": "copy", ".svg": "copy", ".wasm": "copy" },
    define: { BUILT_EXAMPLES: JSON.stringify(examples("../examples")) },
    outdir: SITE,
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2024",
  });
}

export interface Server {
  url: string;
  close: () => Promise<void>;
}

/** Serves the site to this machine alone. Without a port, it takes a free one from 8000 on. */
export async function serve(port?: number): Promise<Server> {
  const server = await context({});
  const bound = await server.serve({ servedir: SITE, host: "127.0.0.1", port });
  return { url: `http://127.0.0.1:${bound.port}/`, close: () => server.dispose() };
}
