// Drawing the records that fdcourse/page/outputs.py sends.
import { element, typeset } from "./dom.js";

/** Return the element for a record, or null if it went into the last one of `box`. */
function draw(record, box) {
  switch (record.kind) {
    case "prose": // made from Markdown in which tags are text
      return element("div", {
        className: "fd-prose mathjax_process",
        innerHTML: record.html,
        tabIndex: 0,
      });
    case "html": {
      const frame = element("iframe", { title: "The cell's output" });
      frame.setAttribute("sandbox", "");
      frame.srcdoc = record.html;
      return frame;
    }
    case "image":
      return picture(record);
    default:
      if (record.kind === "print" && box.lastElementChild?.matches(".fd-print")) {
        box.lastElementChild.append(record.text);
        return null;
      }
      return element("pre", { className: `fd-${record.kind}`, tabIndex: 0 }, record.text);
  }
}

export function picture({ src, width, alt = "The figure that the code draws." }) {
  return element("img", { src, alt, ...(width ? { width } : {}) });
}

/** Add an output at the end of `box`. */
export function show(record, box) {
  const made = draw(record, box);
  if (made) box.append(made);
  if (record.kind === "prose") typeset(made);
}
