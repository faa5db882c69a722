/** A long line wraps, and its rest hangs under its indentation. */

import { RangeSetBuilder, type Extension } from "@codemirror/state";
import { Decoration, EditorView, ViewPlugin, type DecorationSet } from "@codemirror/view";

/** Columns, so that a narrow screen still has room. */
const DEEPEST = 16;

function indents({ state, viewport }: EditorView): DecorationSet {
  const lines = new RangeSetBuilder<Decoration>();
  for (let from = viewport.from; from <= viewport.to; from = state.doc.lineAt(from).to + 1) {
    const columns = Math.min(state.doc.lineAt(from).text.search(/[^ ]|$/), DEEPEST);
    lines.add(from, from, Decoration.line({ attributes: { style: `--indent: ${columns}ch` } }));
  }
  return lines.finish();
}

const hanging = ViewPlugin.define(
  (view) => ({
    lines: indents(view),
    update({ docChanged, viewportChanged }) {
      if (docChanged || viewportChanged) this.lines = indents(view);
    },
  }),
  { decorations: (plugin) => plugin.lines },
);

export const wrapping: Extension = [EditorView.lineWrapping, hanging];
