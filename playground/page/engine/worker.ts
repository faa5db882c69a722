/** Holds one instance of the engine. Its first message is the compiled module, and each later one a request. */

import { answer, initSync } from "../../built/bindings/engine.js";
import type { Answer } from "./protocol.ts";

const TOO_DEEP = "This nests too deeply for the browser’s stack. `atrc` and `atrvm` can take it.";
const TRAPPED = "The engine gave up, most likely for want of memory. Try `atrc` or `atrvm`.";

function answered(request: string): Answer<unknown> {
  try {
    return JSON.parse(answer(request)) as Answer<unknown>;
  } catch (error) {
    // Firefox has an error of its own for a full stack.
    const isTooDeep = error instanceof RangeError || String(error).includes("recursion");
    return { failure: isTooDeep ? TOO_DEEP : TRAPPED, crashed: true };
  }
}

addEventListener("message", ({ data }: MessageEvent<WebAssembly.Module | string>) => {
  if (typeof data === "string") postMessage(answered(data));
  else initSync({ module: data });
});
