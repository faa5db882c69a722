/** The plot and the flame graph. The engine draws both, at the size that the pane has. */

import type { CallForm } from "../call-form.ts";
import { element, message, type Child } from "../dom.ts";
import type { Engine } from "../engine/engine.ts";
import type { Call, Picture, Series } from "../engine/protocol.ts";
import type { Region } from "../region.ts";
import { regionOf, type Pane } from "./pane.ts";

/** The size of a picture's ordinary lettering. */
const LETTERING = 24;

/** The widest picture that the engine draws. A wider pane enlarges it. */
const WIDEST = 1280;

/** The lowest plot that the engine draws. A lower pane shrinks it. */
const LOWEST = 400;

const WORK: Record<Series, string> = {
  random: "Running on inputs of growing size…",
  ordered: "Running on inputs of growing size…",
  worst: "Searching for the worst input of each size…",
};

/** The region in a picture's units, at which its lettering comes out as large as the page's. */
function sizeOf({ element }: Region, lowest = 0): { width: number; height: number } {
  const natural = LETTERING / parseFloat(getComputedStyle(element).fontSize);
  const scale = Math.min(
    Math.max(natural, lowest / (element.clientHeight || 1)),
    WIDEST / element.clientWidth,
  );
  return {
    width: Math.round(element.clientWidth * scale),
    height: Math.round(element.clientHeight * scale),
  };
}

function figure({ svg, table, warnings }: Picture, file: string): Child[] {
  const drawn = new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
  drawn.setAttribute("role", "img");
  const href = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  const messages = warnings.map((warning) => message("warning", warning));
  return [
    element("div", { className: "sheet" }, ...messages, element("figure", {}, drawn)),
    element("a", { className: "download", href, download: file }, "Save as SVG"),
    element("details", {}, element("summary", {}, "The figures"), element("pre", {}, table)),
  ];
}

/** A picture that is drawn again when its pane changes size, as it does when the page is zoomed. */
abstract class PicturePane implements Pane {
  readonly region: Region;
  /** Of the picture that is shown. */
  private drawn: { call: Call; size: string } | null = null;

  constructor(
    name: string,
    protected readonly engine: Engine,
    protected readonly form: CallForm,
  ) {
    this.region = regionOf(name);
    new ResizeObserver(() => {
      this.refit();
    }).observe(this.region.element);
  }

  async show(call: Call): Promise<void> {
    const size = this.size();
    this.drawn = null;
    if (!(await this.draw(call))) return;
    this.drawn = { call, size };
    this.refit();
  }

  leave(): void {
    this.drawn = null;
  }

  protected abstract draw(call: Call): Promise<Picture | null>;

  /** As much of the pane's size as the picture depends on. */
  protected abstract size(): string;

  private refit(): void {
    if (this.drawn && this.drawn.size !== this.size()) void this.show(this.drawn.call);
  }
}

export class PlotPane extends PicturePane {
  constructor(engine: Engine, form: CallForm) {
    super("plot", engine, form);
  }

  protected async draw(call: Call): Promise<Picture | null> {
    this.region.wait(WORK.random);
    const answer = await this.engine.ask("hasOrder", { call });
    if (!answer) return null;
    if ("failure" in answer) {
      this.region.put(message("failure", answer.failure));
      return null;
    }
    const series = this.form.offerSeries(answer.reply);
    const asked = this.engine.ask("plot", {
      call,
      metric: this.form.metric,
      series,
      ...sizeOf(this.region, LOWEST),
    });
    return this.region.show(WORK[series], asked, (plot) => figure(plot, "plot.svg"));
  }

  protected size(): string {
    return JSON.stringify(sizeOf(this.region, LOWEST));
  }
}

export class FlamePane extends PicturePane {
  constructor(engine: Engine, form: CallForm) {
    super("flame", engine, form);
  }

  protected draw(call: Call): Promise<Picture | null> {
    const asked = this.engine.ask("flame", {
      call,
      metric: this.form.metric,
      width: sizeOf(this.region).width,
    });
    return this.region.show("Profiling…", asked, (graph) => figure(graph, "flame.svg"));
  }

  protected size(): string {
    return String(sizeOf(this.region).width);
  }
}
