// An explorer whose pictures Python draws as its sliders move.
import { element } from "./dom.js";
import { picture } from "./outputs.js";

const FRAME_MILLISECONDS = 150;

/** Return a labelled slider. `describe` turns its value into the text beside it. */
export function slider(name, properties, describe = String) {
  const input = element("input", { type: "range", autocomplete: "off" });
  Object.assign(input, properties);
  input.setAttribute("aria-label", name);
  const shown = element("span");
  const update = () => {
    shown.textContent = describe(input.value);
    input.setAttribute("aria-valuetext", shown.textContent);
  };
  input.addEventListener("input", update);
  update();
  return { input, label: element("label", {}, element("span", {}, name), input, shown) };
}

/** Make a button play a slider. `drawn()` resolves once the last move is on the screen. */
export function player(button, input, drawn, milliseconds = FRAME_MILLISECONDS) {
  let playing = null;
  button.addEventListener("click", async () => {
    const own = playing ? null : {};
    playing = own;
    button.textContent = own ? "Pause" : "Play";
    let value = input.value === input.max ? 0 : Number(input.value) + 1;
    while (own && playing === own && value <= Number(input.max)) {
      input.value = value;
      input.dispatchEvent(new Event("input", { bubbles: true }));
      const pause = new Promise((resolve) => setTimeout(resolve, milliseconds));
      const [going] = await Promise.all([drawn(), pause]);
      value = going === false ? Infinity : Number(input.value) + 1;
    }
    if (playing !== own) return;
    playing = null;
    button.textContent = "Play";
  });
}

/** Return an explorer. `redraw(position)` resolves to a picture and its note, or to nothing. */
export function explorer(record, redraw) {
  const sliders = Object.entries(record.labels).map(([name, labels], k) =>
    slider(name, { min: 0, max: labels.length - 1, value: record.start[k] }, (v) => labels[v]),
  );
  const image = picture(record.image);
  const note = element("p", { className: "fd-warning", ariaLive: "polite" }, record.note);
  const controls = element("div", { className: "fd-sliders" }, ...sliders.map((s) => s.label));
  let drawing = Promise.resolve();
  controls.addEventListener("input", () => {
    drawing = redraw(sliders.map((s) => Number(s.input.value))).then((frame) => {
      if (frame?.image) image.src = frame.image.src;
      if (frame) note.textContent = frame.note;
      return Boolean(frame);
    });
  });
  if (record.plays) {
    const button = element("button", { type: "button" }, "Play");
    player(button, sliders[0].input, () => drawing);
    controls.append(button);
  }
  return element("div", { className: "fd-live fd-live-explorer" }, controls, image, note);
}
