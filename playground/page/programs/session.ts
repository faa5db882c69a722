/**
 * Which program this tab shows, and where a change to it goes. A change never goes over anything
 * but the version that it was made to:
 *
 * - A change to an example or a link starts a new program.
 * - So does typing over all of a program's text.
 * - If another tab changes this one's program, this one's version becomes a new program.
 *
 * Each entry of the tab's history holds its `Place`, or else a link in its address. So Back,
 * Forward and a reload all return to what the entry showed.
 */

import { BLANK, isSame, type Draft } from "./draft.ts";
import { EXAMPLES } from "./examples.ts";
import { fromLink, isLink, toLink } from "./link.ts";
import { Menu } from "./menu.ts";
import { Shelf, newId, type Place, type Work } from "./shelf.ts";

const UNSTORED = "The browser will not store this program. Share it, or copy it, before you leave.";

/** The part of the page that holds a program. */
export interface Desk {
  get: () => Work;
  load: (work: Work) => void;
  notify: (text: string) => void;
}

function withoutLink(): string {
  return location.pathname + location.search;
}

export class Session {
  private readonly shelf = new Shelf(() => {
    this.keepOwnVersion();
  });
  private readonly menu = new Menu(
    (place) => {
      this.visit(place);
    },
    () => {
      this.remove();
    },
  );

  /** There is none for a link. */
  private place: Place | null = null;
  /** The program as this tab last read or wrote it. */
  private version: Draft = BLANK;

  constructor(private readonly desk: Desk) {
    addEventListener("popstate", () => void this.open());
    // A page that the browser held back for Back and Forward was told of no change.
    addEventListener("pageshow", ({ persisted }) => {
      if (persisted) this.keepOwnVersion();
    });
  }

  /** Shows what the history's entry stands for. */
  async open(): Promise<void> {
    const [entry, { hash }] = [history.state as unknown, location];
    if (this.showIfKnown(entry)) {
      // The program may have changed since its link was put in the address.
      const isStale = isLink(hash) && hash !== (await toLink(this.desk.get()));
      if (isStale && hash === location.hash) history.replaceState(entry, "", withoutLink());
      return;
    }
    const linked = isLink(hash) ? await fromLink(hash) : "";
    if (hash !== location.hash) return;
    if (typeof linked !== "string") {
      this.show(null, linked);
      return;
    }
    this.showAny(this.place);
    this.desk.notify(linked);
  }

  /** Stores a change that the user made. With `isAnother`, what was there stays as it was. */
  save(isAnother = false): void {
    const id = isAnother ? null : this.id;
    if (id === null) this.store(newId(), "pushState");
    else this.store(this.isChangedElsewhere(id) ? newId() : id, "replaceState");
  }

  /** Stores what follows from a change that this tab has stored. */
  amend(): void {
    if (this.id !== null && !isSame(this.version, this.desk.get())) this.save();
  }

  async share(): Promise<void> {
    history.replaceState(this.place, "", await toLink(this.desk.get()));
    try {
      await navigator.clipboard.writeText(location.href);
      this.desk.notify("The link is copied. It holds the program, its arguments and its options.");
    } catch {
      this.desk.notify("Copy the link from the address bar.");
    }
  }

  private get id(): string | null {
    return this.place && "program" in this.place ? this.place.program : null;
  }

  private isChangedElsewhere(id: string): boolean {
    const stored = this.shelf.get(id);
    return stored !== null && !isSame(stored, this.version);
  }

  private keepOwnVersion(): void {
    if (this.id !== null && this.isChangedElsewhere(this.id)) {
      this.desk.notify("Another tab changed this program. Both versions are in the menu.");
      this.store(newId(), "replaceState");
    }
    this.list();
  }

  private store(id: string, how: "pushState" | "replaceState"): void {
    const work = (this.version = this.desk.get());
    if (!this.shelf.put(id, work)) this.desk.notify(UNSTORED);
    // Browsers limit how often the history may change.
    if (id !== this.id || location.hash) history[how]({ program: id }, "", withoutLink());
    this.place = { program: id };
    this.shelf.setLatest(this.place);
    this.list();
  }

  private visit(place: Place): void {
    if (this.showIfKnown(place)) history.pushState(place, "", withoutLink());
  }

  private remove(): void {
    if (this.id === null || !confirm("Delete this program for good?")) return;
    this.shelf.remove(this.id);
    this.showAny(null);
  }

  /** Puts the best program that there is in place of the history's entry. */
  private showAny(preferred: Place | null): void {
    const newest = { program: this.shelf.all()[0]?.id };
    const places = [preferred, this.shelf.latest, newest, { example: EXAMPLES[0].name }];
    history.replaceState(
      places.find((place) => this.showIfKnown(place)),
      "",
      withoutLink(),
    );
  }

  private showIfKnown(place: unknown): boolean {
    const { program, example, blank } = (place ?? {}) as Record<string, unknown>;
    const own = typeof program === "string" ? this.shelf.get(program) : null;
    const given = blank ? BLANK : EXAMPLES.find(({ name }) => name === example);
    const work = own ?? given;
    if (work) this.show(place as Place, work);
    return work !== undefined;
  }

  private show(place: Place | null, work: Work): void {
    [this.place, this.version] = [place, work];
    if (place) this.shelf.setLatest(place);
    this.desk.notify("");
    this.desk.load(this.id === null ? { ...work, typed: [] } : work);
    this.list();
  }

  private list(): void {
    this.menu.show(this.shelf.all(), this.place);
  }
}
