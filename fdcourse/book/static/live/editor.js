// A place to edit code: a text area, which becomes CodeMirror at its first use if the site has it.
import { element } from "./dom.js";

export class Editor {
  /** Edit in `box`. Shift+Enter or Ctrl+Enter calls `onRun`. */
  constructor(box, { label, onChange, onRun }) {
    this.options = { label, onChange, onRun };
    this.view = null;
    this.area = box.querySelector("textarea") ?? box.appendChild(element("textarea"));
    Object.assign(this.area, { wrap: "off", spellcheck: false, autocapitalize: "off" });
    this.area.setAttribute("aria-label", label);
    this.area.addEventListener("input", () => {
      this.fit();
      onChange(this.text);
    });
    this.area.addEventListener("keydown", (event) => this.keyDown(event));
    this.area.addEventListener("focus", () => this.upgrade(), { once: true });
  }

  get text() {
    return this.view ? this.view.state.doc.toString() : this.area.value;
  }

  /** Replace the text, without telling `onChange`. */
  set text(text) {
    if (text === this.text) return;
    this.area.value = text;
    this.fit();
    this.quiet = true;
    this.view?.dispatch({ changes: { from: 0, to: this.view.state.doc.length, insert: text } });
    this.quiet = false;
  }

  /** Put the cursor in the editor, at `offset` if it is given. */
  focus(offset) {
    if (offset !== undefined) this.area.setSelectionRange(offset, offset);
    (this.view ?? this.area).focus({ preventScroll: offset !== undefined });
  }

  fit() {
    this.area.rows = Math.max(2, this.area.value.split("\n").length);
  }

  keyDown(event) {
    if (event.key !== "Enter") return;
    event.preventDefault();
    if (event.shiftKey || event.ctrlKey || event.metaKey) {
      this.options.onRun();
      return;
    }
    const { value, selectionStart, selectionEnd } = this.area;
    const line = value.slice(0, selectionStart).split("\n").pop();
    const indent = line.match(/^ */)[0] + (line.trimEnd().endsWith(":") ? "    " : "");
    this.area.setRangeText(`\n${indent}`, selectionStart, selectionEnd, "end");
    this.area.dispatchEvent(new Event("input", { bubbles: true }));
  }

  async upgrade() {
    const module = await import("./codemirror.js").catch(() => null);
    if (!module?.available) return;
    const focused = document.activeElement === this.area;
    const onChange = (text) => this.quiet || this.options.onChange(text);
    this.view = module.codeMirror(this.area, { ...this.options, onChange });
    this.area.replaceWith(this.view.dom);
    if (focused) this.view.focus();
  }
}
