import { message, type Child } from "./dom.ts";
import type { Answer } from "./engine/protocol.ts";

/** A part of the page that shows the engine's answers. */
export class Region {
  constructor(readonly element: HTMLElement) {}

  /** What is there stays, marked as busy, until the answer comes. Gives the reply, if any. */
  async show<T>(
    asked: Promise<Answer<T> | null>,
    render: (reply: T) => Child[],
  ): Promise<T | null> {
    this.element.ariaBusy = "true";
    const answer = await asked;
    if (!answer) return null;
    this.put(...("reply" in answer ? render(answer.reply) : [message("failure", answer.failure)]));
    return "reply" in answer ? answer.reply : null;
  }

  put(...children: Child[]): void {
    this.element.ariaBusy = "false";
    this.element.replaceChildren(...children);
  }
}
