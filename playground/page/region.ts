import { message, type Child } from "./dom.ts";
import type { Answer } from "./engine/protocol.ts";

/** Milliseconds after which work says that it is going on. Less would only flicker. */
export const MOMENT = 300;

/** A part of the page that shows the engine's answers. */
export class Region {
  private notice: number | undefined;

  constructor(readonly element: HTMLElement) {}

  /** Gives the reply, if any. `work` says what the engine is doing. */
  async show<T>(
    work: string,
    asked: Promise<Answer<T> | null>,
    render: (reply: T) => Child[],
  ): Promise<T | null> {
    this.wait(work);
    const answer = await asked;
    if (!answer) return null;
    this.put(...("reply" in answer ? render(answer.reply) : [message("failure", answer.failure)]));
    return "reply" in answer ? answer.reply : null;
  }

  /** What is there is out of date. Unless something replaces it in a moment, `work` does. */
  wait(work: string): void {
    const say = (): void => {
      this.notice = undefined;
      this.element.replaceChildren(message("working", work));
    };
    clearTimeout(this.notice);
    this.element.ariaBusy = "true";
    if (this.element.querySelector(".working")) say();
    else this.notice = window.setTimeout(say, MOMENT);
  }

  put(...children: Child[]): void {
    clearTimeout(this.notice);
    this.element.ariaBusy = "false";
    this.element.replaceChildren(...children);
  }
}
