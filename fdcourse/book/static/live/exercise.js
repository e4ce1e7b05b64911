// The tools of one exercise: new numbers for practice, and the data and drawings that follow them.
import { buttons, reveal } from "./dom.js";
import { show } from "./outputs.js";
import { ask } from "./python.js";
import { stated, valuesIn } from "./work.js";

export class Exercise {
  /** `changed()` is called when the exercise has other numbers. */
  constructor(root, exercise, work, changed) {
    Object.assign(this, { exercise, work });
    this.section = root.closest("section");
    this.message = root.querySelector(".fd-message");
    this.drawings = [...this.section.querySelectorAll(".fd-drawing")];
    const renumber = (change) => () => {
      change.call(work, exercise);
      changed();
      for (const drawing of this.drawings) if (!drawing.hidden) this.draw(drawing);
    };
    this.buttons = buttons(root, {
      redraw: renumber(work.redraw),
      return: renumber(work.endPractice),
    });
    for (const drawing of this.drawings) {
      drawing.querySelector("button").addEventListener("click", () => this.draw(drawing));
    }
  }

  refresh() {
    const { exercise, work } = this;
    if (!this.buttons.redraw) return;
    const values = work.values(exercise);
    let changed = false;
    for (const k of exercise.data) {
      const printed = valuesIn(work.sheet.notebook.cells[k].source, Object.keys(values));
      for (const name of Object.keys(printed)) {
        changed ||= printed[name] !== values[name];
        this.showValue(k, name, values[name], printed[name] !== values[name]);
        for (const place of this.section.querySelectorAll(`.fd-value-${name}`)) {
          place.textContent = stated(values[name]);
          place.classList.toggle("fd-changed", printed[name] !== values[name]);
        }
      }
    }
    const practised = work.practised(exercise);
    reveal(this.buttons.return, Boolean(practised), this.buttons.redraw);
    const list = Object.entries(values).map(([name, value]) => `${name} = ${value}`);
    this.message.textContent = practised
      ? `For practice: ${list.join(", ")}. Your answers to the sheet’s numbers are kept, and only those count.`
      : "";
    for (const drawing of this.drawings) {
      drawing.hidden = !changed;
      drawing.closest(".cell").classList.toggle("fd-ran", changed);
      drawing.querySelector("button").hidden = false;
      drawing.querySelector(".fd-outputs").replaceChildren();
    }
  }

  /** Put a value in the highlighted code of a data cell: `name`, `=`, perhaps a sign, a number. */
  showValue(cell, name, value, changed) {
    const names = [...this.section.querySelectorAll(`.fd-cell-${cell} .cell_input pre .n`)];
    const isTarget = (span) =>
      span.textContent === name && span.nextElementSibling?.textContent === "=";
    const number = names.find(isTarget).nextElementSibling.nextElementSibling;
    if (number.matches(".o")) {
      number.className = number.nextElementSibling.className;
      number.nextElementSibling.remove();
    }
    number.textContent = value;
    number.classList.toggle("fd-changed", changed);
  }

  async draw(drawing) {
    const outputs = drawing.querySelector(".fd-outputs");
    const cells = this.work.code(this.work.practised(this.exercise));
    for (const { cell } of this.work.questions) cells[cell] = "";
    const records = [];
    try {
      const options = { onOutput: (record) => records.push(record) };
      await ask("run", { cells, target: Number(drawing.dataset.cell) }, options);
      drawing.querySelector("button").hidden = true;
    } catch (error) {
      records.push({ kind: "error", text: error.message });
    }
    outputs.replaceChildren();
    for (const record of records) show(record, outputs);
  }
}
