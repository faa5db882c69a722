/** Builds the site, and with `--serve` serves it. */

import { buildEngine } from "./engine.ts";
import { BINDINGS, SITE, bundle, serve } from "./site.ts";

try {
  buildEngine(BINDINGS);
  await bundle();
  console.log(`The site is in playground/${SITE}.`);
  if (process.argv.includes("--serve"))
    console.log(`Open ${(await serve()).url} (Ctrl-C ends it).`);
} catch (error) {
  console.error(`error: ${error instanceof Error ? error.message : String(error)}`);
  process.exitCode = 1;
}
