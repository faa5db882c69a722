/** The plot and the flame graph. The engine draws both, at the width that the pane has. */

import { element, find, message, type Child } from "../dom.ts";
import type { Engine } from "../engine/engine.ts";
import type { Call, Picture } from "../engine/protocol.ts";
import type { Region } from "../region.ts";
import { regionOf, type Pane } from "./pane.ts";

/** The size of a picture's ordinary lettering. */
const LETTERING = 24;

/** The width at which a picture's lettering comes out as large as the page's. */
function widthFor({ element }: Region): number {
  const scale = LETTERING / parseFloat(getComputedStyle(element).fontSize);
  return Math.round(element.clientWidth * scale);
}

function figure({ svg, table, warnings }: Picture, file: string): Child[] {
  const drawn = new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
  drawn.setAttribute("role", "img");
  const href = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  return [
    ...warnings.map((warning) => message("warning", warning)),
    element("figure", {}, drawn),
    element("a", { className: "download", href, download: file }, "Save as SVG"),
    element("details", {}, element("summary", {}, "The figures"), element("pre", {}, table)),
  ];
}

export class PlotPane implements Pane {
  readonly region = regionOf("plot");
  private readonly inputs = find("#inputs", HTMLSelectElement);

  constructor(
    private readonly engine: Engine,
    onChange: () => void,
  ) {
    this.inputs.addEventListener("change", onChange);
  }

  async show(call: Call): Promise<void> {
    const request = { call, kinds: this.kinds(call), width: widthFor(this.region) };
    await this.region.show(this.engine.ask("plot", request), (plot) => figure(plot, "plot.svg"));
  }

  /** Random inputs are lists if an argument is or holds one, and else words. */
  private kinds(call: Call): string[] {
    const random = call.arguments.some((text) => /[[(]/.test(text)) ? "random" : "word";
    if (this.inputs.value === "worst") return [random, "worst"];
    return (this.inputs.value || random).split(" ");
  }
}

export class FlamePane implements Pane {
  readonly region = regionOf("flame");

  constructor(private readonly engine: Engine) {}

  async show(call: Call): Promise<void> {
    const asked = this.engine.ask("flame", { call, width: widthFor(this.region) });
    await this.region.show(asked, (graph) => figure(graph, "flame.svg"));
  }
}
