/** The type of the name under the pointer. */

import type { Extension } from "@codemirror/state";
import { hoverTooltip } from "@codemirror/view";

import { element } from "../dom.ts";
import type { Mention } from "../engine/protocol.ts";

/** `mentions` gives those of the editor's text. */
export function typesOnHover(mentions: () => Promise<Mention[]>): Extension {
  return hoverTooltip(
    async (view, offset, side) => {
      const [{ doc }, at] = [view.state, side < 0 ? offset - 1 : offset];
      const found = (await mentions()).find(({ span }) => span.from <= at && at < span.to);
      if (!found || doc !== view.state.doc) return null;
      const { from, to } = found.span;
      const text = `${doc.sliceString(from, to)} : ${found.type}`;
      const dom = element("code", { className: "type" }, text);
      return { pos: from, end: to, above: true, create: () => ({ dom }) };
    },
    { hideOnChange: true },
  );
}
