// One question of a sheet: its field or editor, the echo of what is typed, and its verdict.
import { toCell } from "./answers.js";
import { buttons, element, reveal, typeset } from "./dom.js";
import { Editor } from "./editor.js";
import { arrowKeys, readField, writeField } from "./fields.js";
import { show } from "./outputs.js";
import { ask, stop } from "./python.js";

const ECHO_MILLISECONDS = 250;
const BLANK = "No answer yet.";

export class Question {
  /** `changed(labels)` is called when the score may have changed, and these questions' verdicts. */
  constructor(root, question, work, changed) {
    Object.assign(this, { root, question, work, changed });
    const part = (name) => root.querySelector(`.fd-${name}`);
    [this.field, this.box, this.echo] = ["field", "code", "echo"].map(part);
    [this.verdict, this.outputs] = ["verdict", "outputs"].map(part);
    this.buttons = buttons(root, {
      check: () => this.check(),
      stop: () => stop(),
      switch: () => this.switchMode(),
    });
    this.field?.addEventListener("input", ({ target }) => {
      this.edit({ value: readField(this.field, question.form) });
      clearTimeout(this.timer);
      if (target.type === "text")
        this.timer = setTimeout(() => this.read(target), ECHO_MILLISECONDS);
    });
    this.field?.addEventListener("keydown", ({ key }) => key === "Enter" && this.check());
    if (question.form.rows) arrowKeys(this.field, question.form);
    root.addEventListener("focusin", () => this.prepare());
  }

  adoptEarlyInput() {
    const isTouched = (i) => i.value !== i.defaultValue || Boolean(i.checked);
    if (![...this.root.querySelectorAll("input, textarea")].some(isTouched)) return;
    if (this.field) this.edit({ python: false, value: readField(this.field, this.question.form) });
    else this.edit({ code: this.box.querySelector("textarea").value });
  }

  /** Show the stored answer and its verdict. */
  refresh() {
    const { question } = this;
    const answer = this.work.answer(question);
    const python = Boolean(answer.python) || !this.field;
    this.box.hidden = !python;
    if (python) {
      this.editor ??= new Editor(this.box, {
        label: `Code for ${question.label}`,
        onChange: (code) => this.edit({ code }),
        onRun: () => this.check(),
      });
      this.editor.text = answer.code ?? question.blank;
    }
    if (this.field) {
      this.field.hidden = python;
      writeField(this.field, question.form, answer.value);
      this.echo.replaceChildren();
      this.buttons.switch.textContent = python ? "Back to the field" : "Work it out in Python";
    }
    this.outputs.replaceChildren();
    this.showVerdict(answer.verdict);
  }

  showVerdict(verdict) {
    const { marks } = this.question;
    this.root.dataset.state = verdict ? (verdict.right ? "right" : "wrong") : "";
    if (!verdict) return this.verdict.replaceChildren();
    const score = element("strong", {}, `${verdict.right ? marks : 0}/${marks}`);
    this.verdict.replaceChildren(score, ` ${verdict.right ? "Right." : verdict.hint}`);
  }

  edit(changes) {
    this.work.setAnswer(this.question, { ...changes, verdict: undefined });
    this.showVerdict(undefined);
    this.changed([]);
  }

  /** Go from the field to Python or back. Each keeps what it holds. */
  switchMode() {
    const { python, verdict, otherVerdict } = this.work.answer(this.question);
    const changes = { python: !python, verdict: otherVerdict, otherVerdict: verdict };
    this.work.setAnswer(this.question, changes);
    this.refresh();
    this.changed([]);
    (python ? this.field.querySelector("input") : this.editor).focus();
  }

  /** Return what Python needs to find this question's key. */
  key(practised) {
    const { exercise, label } = this.question;
    return { key: this.work.sheet.key, values: this.work.values(exercise, practised), label };
  }

  /** Start Python and work the key out, while the learner types. A failure shows at the check. */
  prepare() {
    ask("prepare", this.key(), { slot: "prepare" }).catch(() => {});
  }

  async read(input) {
    const { form, name } = this.question;
    const typed = input.value;
    const text = typed.replace(new RegExp(`^\\s*${name}\\s*=(?!=)`), "");
    const given = { text, symbols: form.symbols, arrays: form.arrays };
    const reading = text.trim()
      ? await ask("echo", given, { slot: `echo ${name}` }).catch(() => {})
      : {};
    if (!reading || input.value !== typed) return;
    const formula = element("span", { className: "math" }, `\\(${reading.latex}\\)`);
    this.echo.replaceChildren(...(reading.latex ? ["Read as ", formula] : [reading.fault ?? ""]));
    if (reading.latex) typeset(formula);
  }

  /** Judge the answer. Resolve to false if Python was interrupted. */
  async check({ practised = this.work.practised(this.question.exercise), spread = true } = {}) {
    const { question, work } = this;
    const inSight = () => practised === work.practised(question.exercise);
    const state = () =>
      JSON.stringify([toCell(question, work.answer(question, practised)), this.key(practised)]);
    if (toCell(question, work.answer(question, practised)) === null) {
      this.showVerdict({ right: false, hint: BLANK });
      return true;
    }
    const before = state();
    const answers = Object.fromEntries(work.questions.map((q) => [q.label, [q.name, q.cell]]));
    const given = { ...this.key(practised), cells: work.code(practised), answers };
    if (inSight()) {
      this.outputs.replaceChildren();
      this.root.dataset.state = "";
      this.verdict.textContent = "Checking…";
    }
    this.buttons.stop.hidden = false;
    try {
      const onOutput = (record) => inSight() && show(record, this.outputs);
      const { hint, others } = await ask("check", given, { onOutput });
      if ((practised && !work.practised(practised)) || state() !== before) return true; // it has changed
      const verdict = { right: hint === null, hint };
      work.setAnswer(question, { verdict }, practised);
      if (inSight()) this.showVerdict(verdict);
      this.changed(spread && !practised ? others : []);
      return true;
    } catch (error) {
      this.verdict.textContent = error.message;
      return false;
    } finally {
      reveal(this.buttons.stop, false, this.buttons.check);
    }
  }
}
