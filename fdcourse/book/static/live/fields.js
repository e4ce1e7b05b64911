// The value of a question's field: a text, a word, a list of words or a table of texts.

const inputs = (root) => [...root.querySelectorAll("input")];
const ticked = (root) =>
  inputs(root)
    .filter((i) => i.checked)
    .map((i) => i.value);
const groups = (root) => [...root.querySelectorAll(".fd-choices")];

export function readField(root, form) {
  switch (form.type) {
    case "text":
      return inputs(root)[0].value;
    case "one":
      return ticked(root)[0] ?? "";
    case "some":
      return ticked(root);
    case "each":
      return groups(root).map((group) => ticked(group)[0] ?? "");
    default: {
      const texts = inputs(root).map((input) => input.value);
      return Array.from({ length: form.rows }, () => texts.splice(0, form.columns));
    }
  }
}

export function writeField(root, form, value) {
  if (form.options) {
    groups(root).forEach((group, k) => {
      const chosen = [form.type === "each" ? value?.[k] : value].flat();
      for (const input of inputs(group)) input.checked = chosen.includes(input.value);
    });
  } else {
    const texts = [value ?? []].flat(2);
    inputs(root).forEach((input, k) => {
      if (input.value !== (texts[k] ?? "")) input.value = texts[k] ?? "";
    });
  }
}

/** Tell whether a field can hold a value, which may come from a file or from another edition. */
export function fits(form, value) {
  const isText = (item) => typeof item === "string";
  const isOption = (item) => item === "" || form.options.includes(item);
  const isList = (items, test, length = items?.length) =>
    Array.isArray(items) && items.length === length && items.every(test);
  switch (form.type) {
    case "code":
      return false;
    case "text":
      return isText(value);
    case "one":
      return isOption(value);
    case "some":
      return isList(value, isOption);
    case "each":
      return isList(value, isOption, form.count);
    default:
      return isList(value, (row) => isList(row, isText, form.columns), form.rows);
  }
}

/** Let the up and down arrows move through a grid. */
export function arrowKeys(root, form) {
  root.addEventListener("keydown", (event) => {
    const move = { ArrowDown: form.columns, ArrowUp: -form.columns }[event.key];
    const next = move && inputs(root)[inputs(root).indexOf(event.target) + move];
    if (!next) return;
    event.preventDefault();
    next.focus();
    next.select();
  });
}
