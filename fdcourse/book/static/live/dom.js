// Small helpers for the page.

/** Return a new element. Strings among its children stay text. */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Call each action when the button of its name is pressed, and return the buttons by name. */
export function buttons(root, actions) {
  const found = {};
  for (const [name, action] of Object.entries(actions)) {
    found[name] = root.querySelector(`[data-do="${name}"]`);
    found[name]?.addEventListener("click", action);
  }
  return found;
}

/** Show or hide a button. One that goes while it has the focus hands it to `heir`. */
export function reveal(button, shown, heir) {
  if (!shown && document.activeElement === button) heir.focus();
  button.hidden = !shown;
}

let typesetting = Promise.resolve();

/** Typeset the formulas in an element. MathJax takes one request at a time. */
export function typeset(root) {
  typesetting = typesetting
    .then(() => window.MathJax?.startup?.promise)
    .then(() => window.MathJax?.typesetPromise?.([root]))
    .catch(console.error);
  return typesetting;
}

/** Show a lasting notice at the top of the window, once. */
export function notice(text) {
  const shown = [...document.querySelectorAll(".fd-notice span")];
  if (shown.some((span) => span.textContent === text)) return;
  const close = element("button", { type: "button" }, "Close");
  const box = element(
    "div",
    { className: "fd-notice fd-floating" },
    element("span", {}, text),
    close,
  );
  box.setAttribute("role", "alert");
  close.addEventListener("click", () => {
    box.hidden = true;
  });
  document.body.append(box);
}
