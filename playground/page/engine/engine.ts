import type { Answer, Kind, Reply, Request } from "./protocol.ts";

/** Milliseconds for which work that is no longer wanted may go on. Ending it costs a new worker. */
const GRACE = 150;

interface Job {
  request: string;
  settle: (answer: Answer<unknown> | null) => void;
}

/** The engine in a worker. Only the latest request matters: each replaces the one before. */
export class Engine {
  private worker: Worker | null = null;
  private running: Job | null = null;
  private waiting: Job | null = null;
  private deadline: number | undefined;

  constructor(
    private readonly module: WebAssembly.Module,
    private readonly onActivity: () => void,
  ) {}

  get isBusy(): boolean {
    return this.running !== null;
  }

  /** Gives `null` if the request is replaced or dropped before it is answered. */
  ask<K extends Kind>(kind: K, body: Request<K>): Promise<Answer<Reply<K>> | null> {
    // Half of a surrogate pair is no Unicode.
    const request = JSON.stringify({ [kind]: body }, (_, value: unknown) =>
      typeof value === "string" ? value.toWellFormed() : value,
    );
    return new Promise((settle) => {
      this.drop();
      this.waiting = { request, settle: settle as Job["settle"] };
      if (!this.running) this.startNext();
    });
  }

  /** Loses interest in all that was asked. */
  drop(): void {
    this.waiting?.settle(null);
    this.waiting = null;
    if (!this.running) return;
    this.running.settle(null);
    this.deadline ??= window.setTimeout(() => {
      this.finish({ failure: "", crashed: true });
    }, GRACE);
  }

  stop(): void {
    const stopped = { failure: "Stopped.", crashed: true } as const;
    this.waiting?.settle(stopped);
    this.waiting = null;
    if (this.running) this.finish(stopped);
  }

  private finish(answer: Answer<unknown>): void {
    if ("crashed" in answer) {
      this.worker?.terminate();
      this.worker = null;
    }
    this.running?.settle(answer);
    this.startNext();
  }

  private startNext(): void {
    clearTimeout(this.deadline);
    [this.running, this.waiting, this.deadline] = [this.waiting, null, undefined];
    if (this.running) (this.worker ??= this.spawn()).postMessage(this.running.request);
    this.onActivity();
  }

  private spawn(): Worker {
    const worker = new Worker(new URL("worker.js", import.meta.url));
    const finish = (answer: Answer<unknown>): void => {
      if (worker === this.worker) this.finish(answer);
    };
    worker.addEventListener("message", ({ data }: MessageEvent<Answer<unknown>>) => {
      finish(data);
    });
    worker.addEventListener("error", () => {
      finish({ failure: "The engine could not be started. Reload the page.", crashed: true });
    });
    worker.postMessage(this.module);
    return worker;
  }
}
