// The cells of a chapter: edit, run, stop and reset.
import { buttons, element, reveal } from "./dom.js";
import { Editor } from "./editor.js";
import { show } from "./outputs.js";
import { ask, stop } from "./python.js";
import { explorer } from "./sliders.js";
import { Store } from "./storage.js";

const toolbars = [...document.querySelectorAll(".fd-cell-tools")];
const store = new Store(`cells:${toolbars[0].dataset.page}`, ["edits"]);
const seen = new Map();

/** Name a cell after the book's text of it, so that an edit finds its cell in a later edition. */
function fingerprint(text) {
  let hash = 0x811c9dc5;
  for (const character of text) hash = Math.imul(hash ^ character.codePointAt(0), 0x01000193);
  const name = (hash >>> 0).toString(16);
  seen.set(name, (seen.get(name) ?? 0) + 1);
  return `${name}-${seen.get(name)}`;
}

/** Return how many characters of `pre` come before the place where the reader clicked. */
function clickedOffset(pre) {
  const { anchorNode, anchorOffset } = getSelection();
  if (!pre.contains(anchorNode)) return 0;
  const range = document.createRange();
  range.setStart(pre, 0);
  range.setEnd(anchorNode, anchorOffset);
  return range.toString().length;
}

class Cell {
  constructor(tools, number) {
    this.number = number;
    this.root = tools.closest(".cell");
    this.printed = tools.previousElementSibling;
    const pre = this.printed.querySelector("pre");
    this.original = pre.textContent.trimEnd();
    this.name = fingerprint(this.original);
    this.message = tools.querySelector(".fd-message");
    this.outputs = element("div", { className: "fd-outputs" });
    this.root.append(this.outputs);
    this.busy = 0;
    this.buttons = buttons(tools, {
      run: () => this.run(),
      stop: () => stop(),
      edit: () => this.edit().focus(0),
      reset: () => this.reset(),
    });
    pre.addEventListener("click", () => {
      if (!getSelection().isCollapsed) return; // the reader is copying
      const offset = clickedOffset(pre);
      this.edit().focus(offset);
    });
    const edit = store.value.edits[this.name];
    if (typeof edit === "string") {
      this.edit().text = edit;
      this.message.textContent = "This is your edit. Run it to see its output.";
    }
  }

  get text() {
    return this.editor?.text ?? this.original;
  }

  edit() {
    if (!this.editor) {
      this.box = element("div", { className: "fd-code" });
      this.printed.after(this.box);
      this.editor = new Editor(this.box, {
        label: `Code of cell ${this.number + 1}`,
        onChange: (text) => this.keep(text),
        onRun: () => this.run(),
      });
      this.editor.text = this.original;
    }
    this.printed.hidden = this.buttons.edit.hidden = true;
    this.buttons.reset.hidden = false;
    return this.editor;
  }

  keep(text) {
    store.update(({ edits }) => {
      if (text === this.original) delete edits[this.name];
      else edits[this.name] = text;
    });
  }

  reset() {
    if (this.busy) stop("");
    if (this.editor) this.keep(this.original);
    this.box?.remove();
    this.editor = null;
    this.printed.hidden = this.buttons.edit.hidden = false;
    reveal(this.buttons.reset, false, this.buttons.edit);
    this.root.classList.remove("fd-ran");
    this.outputs.replaceChildren();
    this.message.textContent = "";
  }

  /** Ask Python, with the Stop button in sight. The result is undefined if it was interrupted. */
  async ask(...task) {
    this.busy += 1;
    this.buttons.stop.hidden = false;
    try {
      return await ask(...task);
    } catch (error) {
      this.message.textContent = error.message;
    } finally {
      this.busy -= 1;
      reveal(this.buttons.stop, this.busy > 0, this.buttons.run);
    }
  }

  async run() {
    if (this.root.ariaBusy) return;
    const given = {
      cells: cells.slice(0, this.number + 1).map((c) => c.text),
      target: this.number,
    };
    let first = true;
    let failed = false;
    const clear = () => {
      if (first) this.outputs.replaceChildren();
      first = false;
      this.root.classList.add("fd-ran");
      this.buttons.reset.hidden = false;
    };
    const onOutput = (record) => {
      clear();
      failed ||= record.kind === "error";
      this.show(record, given);
    };
    this.message.textContent = "Running…";
    this.root.ariaBusy = "true";
    const result = await this.ask("run", given, { onOutput });
    this.root.ariaBusy = null;
    if (result === undefined) return;
    clear();
    this.message.textContent = failed ? "It stopped with an error." : "Done.";
  }

  show(record, given) {
    if (record.kind === "explorer") {
      const slot = `explorer ${this.number} ${record.number}`;
      const redraw = (position) =>
        this.ask("redraw", { ...given, number: record.number, position }, { slot });
      this.outputs.append(explorer(record, redraw));
      return;
    }
    if (record.above !== undefined) {
      const link = element("button", { type: "button" }, "Go to that cell");
      link.addEventListener("click", () => cells[record.above].visit());
      const text = "This cell needs one above it, which stopped with an error. ";
      this.outputs.append(element("p", { className: "fd-live" }, text, link));
    }
    show(record, this.outputs);
  }

  visit() {
    for (let box = this.printed.closest("details"); box; box = box.parentNode.closest("details")) {
      box.open = true;
    }
    this.edit().focus();
  }
}

/** Show the edits whose cells a new edition has changed, so that none is lost. */
function showOrphans() {
  const names = Object.keys(store.value.edits).filter((n) => !cells.some((c) => c.name === n));
  if (!names.length) return;
  const forget = element("button", { type: "button" }, "Forget them");
  const box = element(
    "details",
    { className: "fd-live fd-notice" },
    element("summary", {}, "You edited cells that this edition has changed. Here are your edits."),
    ...names.map((name) => element("pre", { tabIndex: 0 }, String(store.value.edits[name]))),
    forget,
  );
  forget.addEventListener("click", () => {
    store.update(({ edits }) => names.map((name) => delete edits[name]));
    box.remove();
  });
  document.querySelector("article h1").after(box);
}

const cells = toolbars.map((tools, number) => new Cell(tools, number));
showOrphans();
