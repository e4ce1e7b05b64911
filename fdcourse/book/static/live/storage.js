// The reader's work, in local storage. docs/in-the-page.md describes the formats.
import { notice } from "./dom.js";

const FORMAT = 1;
const NOT_KEPT =
  "This browser cannot keep your work, because its storage is full or blocked. " +
  "It lasts until you leave the page. On a sheet, use “Save as a notebook” at the end.";
const NEWER =
  "Your work on this page was stored by a newer edition of the book. It is left as it is, " +
  "and what you do now is not kept. Reload the page to get the newest edition.";

export const isRecord = (value) =>
  value !== null && typeof value === "object" && !Array.isArray(value);

/** One stored record, with the `parts` that it must have. It works on in memory if storage fails. */
export class Store {
  constructor(name, parts) {
    this.key = `fdcourse:${name}`;
    this.parts = parts;
    this.unsaved = false;
    this.value = this.read();
  }

  read() {
    let text = null;
    let value = null;
    try {
      text = localStorage.getItem(this.key);
      value = JSON.parse(text);
    } catch {
      // Blocked or damaged: the next write tells which.
    }
    this.newer = value?.format > FORMAT;
    const sound =
      value?.format === FORMAT && this.parts.every((part) => isRecord(value[part] ?? {}));
    this.damaged = text !== null && !sound && !this.newer ? text : null;
    if (this.newer) notice(NEWER);
    const empty = Object.fromEntries(this.parts.map((part) => [part, {}]));
    return { ...empty, ...(sound ? value : {}), format: FORMAT };
  }

  /** Apply a change to the latest record, so that another tab's work is not written over. */
  update(change) {
    if (!this.unsaved) this.value = this.read();
    change(this.value);
    this.unsaved = true;
    if (this.newer) return;
    try {
      if (this.damaged) localStorage.setItem(`${this.key}:damaged`, this.damaged);
      localStorage.setItem(this.key, JSON.stringify(this.value));
      this.unsaved = false;
    } catch {
      notice(NOT_KEPT);
    }
  }

  /** Call `listener` when another tab changes the record. */
  watch(listener) {
    window.addEventListener("storage", ({ key }) => {
      if (key !== this.key || this.unsaved) return;
      this.value = this.read();
      listener();
    });
  }
}

export const sheetStore = (name) => new Store(`sheet:${name}`, ["answers", "practice", "own"]);

/** Return the marks that stored answers have earned, given what each question is worth now. */
export function earned(answers, worth) {
  const right = Object.keys(worth).filter((label) => answers[label]?.verdict?.right === true);
  return right.reduce((sum, label) => sum + worth[label], 0);
}
