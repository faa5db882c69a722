/** The user's programs. Each has a key of its own in storage, so no tab writes over another's list. */

import { keys, read, write } from "../storage.ts";
import { asDraft, isSame, type Draft } from "./draft.ts";
import { EXAMPLES } from "./examples.ts";

/** A draft, with what only its author needs. */
export interface Work extends Draft {
  /** The keys of the fields that the user filled in. Without this, all are theirs. */
  typed?: string[];
  /** The editor's selection and undo history. */
  editing?: unknown;
}

export interface Program extends Work {
  id: string;
  /** When it last changed, in milliseconds since 1970. */
  changed: number;
}

/** What a tab shows, unless that is a link. */
export type Place = { program: string } | { example: string } | { blank: true };

const PROGRAM = "atr.program.";
const LATEST = "atr.latest";

/** The first version of the page had these two drafts. It opened on the second. */
const OLD_SLOTS = ["atr.edited", "atr.shown"];

function parsed<T>(key: string, as: (json: unknown) => T): T | null {
  try {
    return as(JSON.parse(read(key) ?? ""));
  } catch {
    return null;
  }
}

export function newId(): string {
  return crypto.getRandomValues(new BigUint64Array(1)).join("");
}

export class Shelf {
  /** Those that the browser would not store. They last as long as the tab. */
  private readonly unstored = new Map<string, Program>();

  /** `onChange` is called when another tab changes a program. */
  constructor(onChange: () => void) {
    this.adoptOldSlots();
    addEventListener("storage", ({ key }) => {
      if (key === null || key.startsWith(PROGRAM)) onChange();
    });
    addEventListener("beforeunload", (event) => {
      if (this.unstored.size > 0) event.preventDefault();
    });
  }

  /** Where a new tab opens. */
  get latest(): unknown {
    return parsed(LATEST, (json) => json);
  }

  setLatest(place: Place): void {
    write(LATEST, JSON.stringify(place));
  }

  /** The last changed comes first. */
  all(): Program[] {
    const stored = keys().flatMap((key) =>
      key.startsWith(PROGRAM) ? key.slice(PROGRAM.length) : [],
    );
    const ids = new Set([...stored, ...this.unstored.keys()]);
    return [...ids].flatMap((id) => this.get(id) ?? []).sort((a, b) => b.changed - a.changed);
  }

  get(id: string): Program | null {
    const asProgram = (json: unknown): Program => ({ ...(json as Program), ...asDraft(json), id });
    return this.unstored.get(id) ?? parsed(PROGRAM + id, asProgram);
  }

  /** Says whether it will outlast the tab. Short of room, it gives up the undo history first. */
  put(id: string, work: Work): boolean {
    const program = { ...work, id, changed: Date.now() };
    const isStored = [program, { ...program, editing: undefined }].some((version) =>
      write(PROGRAM + id, JSON.stringify(version)),
    );
    if (isStored) this.unstored.delete(id);
    else this.unstored.set(id, program);
    return isStored;
  }

  remove(id: string): void {
    this.unstored.delete(id);
    write(PROGRAM + id, null);
  }

  private adoptOldSlots(): void {
    for (const slot of OLD_SLOTS) {
      const draft = parsed(slot, asDraft);
      if (!draft) continue;
      const example = EXAMPLES.find((one) => isSame(one, draft));
      const id = this.all().find((one) => isSame(one, draft))?.id ?? newId();
      if (example ?? this.put(id, draft)) write(slot, null);
      this.setLatest(example ? { example: example.name } : { program: id });
    }
  }
}
