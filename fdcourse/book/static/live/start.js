// Loads the modules that a page needs. It is a plain script, because a page opened from disk may
// load no module, and must still say why its buttons do nothing.
(() => {
  const folder = new URL(".", document.currentScript.src);
  const MODULES = {
    ".fd-cell-tools": "cells.js",
    ".fd-score": "sheet.js",
    ".fd-progress": "progress.js",
    ".fd-lab": "lab.js",
  };

  try {
    localStorage.getItem("mode");
  } catch {
    // The theme's menus would stop at this error, so they get a storage that keeps nothing.
    const refuse = (key) => {
      if (key.startsWith("fdcourse:")) throw new Error("The storage is blocked.");
    };
    const value = { getItem: (key) => refuse(key) ?? null, setItem: refuse, removeItem: refuse };
    Object.defineProperty(window, "localStorage", { value, configurable: true });
  }

  function explainOnUse(reason) {
    const explain = ({ target }) => {
      if (!target.matches("button, input, textarea, select")) return;
      const message = target.closest(".fd-live")?.querySelector(".fd-message");
      if (message) message.textContent = reason;
    };
    document.addEventListener("click", explain);
    document.addEventListener("input", explain);
  }

  async function load() {
    if (location.protocol === "file:") {
      explainOnUse(
        "Python cannot run in a page opened from disk (file://), and nothing typed here is kept. " +
          "Serve the book: run “make serve”, or “python -m http.server” in its folder, " +
          "and open http://localhost:8000.",
      );
      return;
    }
    const wanted = Object.keys(MODULES).filter((selector) => document.querySelector(selector));
    try {
      await Promise.all(wanted.map((selector) => import(new URL(MODULES[selector], folder).href)));
    } catch (error) {
      console.error(error);
      explainOnUse("The page did not load in full. Reload it, or try a newer browser.");
    }
  }

  // A button, list or file that is chosen before its module has arrived is chosen again afterwards.
  const early = new Set();
  const picked = new Set();
  const remember = (event) => {
    if (event.type === "change" && event.target.matches(".fd-live select, .fd-score input")) {
      event.stopPropagation();
      picked.add(event.target);
    }
    const field = event.key === "Enter" && event.target.closest(".fd-field");
    const button = field
      ? field.parentNode.querySelector(".fd-main")
      : event.type === "click" && event.target.closest(".fd-live button");
    if (!button) return;
    event.stopPropagation();
    early.add(button);
  };
  const EVENTS = ["click", "keydown", "change"];
  for (const type of EVENTS) document.addEventListener(type, remember, true);
  document.addEventListener("DOMContentLoaded", async () => {
    await load();
    for (const type of EVENTS) document.removeEventListener(type, remember, true);
    for (const field of picked) field.dispatchEvent(new Event("change", { bubbles: true }));
    for (const button of early) button.click();
  });
})();
