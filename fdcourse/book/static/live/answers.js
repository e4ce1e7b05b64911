// An answer as a cell of Python, and back. The page checks the very cell that it saves.
import { fits } from "./fields.js";

export const TYPED = "from fdcourse import typed  # reads the answers that were typed as on paper";

const literal = (value) =>
  Array.isArray(value) ? `[${value.map(literal).join(", ")}]` : JSON.stringify(value);
const isEmpty = (value) => [value ?? ""].flat(2).every((text) => !String(text).trim());

/** Return the cell for an answer `{python, code, value}`, or null if there is no answer yet. */
export function toCell({ name, form, blank }, answer) {
  if (answer?.python || form.type === "code") {
    const code = answer?.code ?? blank;
    return code.trim() && code.trim() !== blank ? code : null;
  }
  if (isEmpty(answer?.value)) return null;
  let { value } = answer;
  if (form.options) return `${name} = ${literal(value)}`;
  if (form.type === "text") {
    value = value.replace(new RegExp(`^\\s*${name}\\s*=(?!=)\\s*`), "");
  } else {
    value = value.map((row) => row.map((text) => (text.trim() ? text : "0")));
  }
  if (form.type === "system")
    value = [value.map((r) => r.slice(0, -1)), value.map((r) => r.at(-1))];
  return `${name} = typed(${[literal(value), ...form.symbols, ...form.arrays].join(", ")})`;
}

/** Return the answer that a cell holds: in the field if the page wrote it, and else as code. */
export function fromCell(question, cell) {
  const { name, form } = question;
  const pattern = form.options ? "(.*)" : 'typed\\((.*["\\]])(?:, \\w+)*\\)';
  try {
    let value = JSON.parse(cell.trim().match(new RegExp(`^${name} = ${pattern}$`))[1]);
    if (form.type === "system") value = value[0].map((row, k) => [...row, value[1][k]]);
    if (fits(form, value)) return { python: false, value };
  } catch {
    // It is the learner's own Python.
  }
  return { python: true, code: cell };
}

/** Return a stored answer in a form that the question can show, whichever edition stored it. */
export function adapted(question, stored) {
  const answer = { ...stored };
  if (typeof answer.code !== "string") delete answer.code;
  if (!isEmpty(answer.value) && !fits(question.form, answer.value)) {
    const shown = `${question.name} = ${literal(answer.value)}`;
    const code = answer.python ? `${answer.code ?? ""}\n# Typed earlier: ${shown}` : shown;
    return { python: true, code, verdict: answer.verdict };
  }
  return answer;
}
