/** Photographs the built site: each pane and an error, light and dark, on three screens. */

import { Visitor, launch } from "../tests/harness.ts";
import { serve } from "./site.ts";

const SCREENS = {
  wide: { width: 1440, height: 810 },
  low: { width: 1280, height: 630 },
  phone: { width: 390, height: 1500 },
};
const PANES = ["Bounds", "Expansion", "Plot", "Flame graph", "Machine"];

const [server, browser] = await Promise.all([serve(), launch()]);
for (const [screen, viewport] of Object.entries(SCREENS)) {
  for (const colorScheme of ["light", "dark"] as const) {
    const hasTouch = screen === "phone";
    const visitor = await Visitor.at(browser, server.url, { viewport, colorScheme, hasTouch });
    const photograph = async (name: string): Promise<void> => {
      const path = `built/screenshots/${screen}-${colorScheme}-${name.toLowerCase()}.png`;
      await visitor.page.screenshot({ path: path.replace(" ", "-") });
    };
    for (const pane of PANES) {
      await visitor.press(pane);
      for (let step = 0; pane === "Machine" && step < 40; step++) await visitor.press("Step");
      await photograph(pane);
    }
    await visitor.choose("#programs", "hanoi (refused)");
    await photograph("error");
  }
}
await Promise.all([server.close(), browser.close()]);
