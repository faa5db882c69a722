import { find } from "../dom.ts";
import type { Call } from "../engine/protocol.ts";
import { Region } from "../region.ts";

/** One of the views under the tabs. */
export interface Pane {
  readonly region: Region;
  /** It is in sight, and the call may have changed. */
  show?(call: Call): Promise<void>;
  /** It is out of sight, or the call is out of date. */
  leave?(): void;
}

export function regionOf(pane: string): Region {
  return new Region(find(`#${pane} .content`, HTMLElement));
}
