// The scheme lab. Its state is in the address, whose text only ever reaches a field or the parser.
import { drawLevel } from "./chart.js";
import { buttons, reveal } from "./dom.js";
import { show } from "./outputs.js";
import { ask, stop } from "./python.js";
import { player, slider } from "./sliders.js";

const root = document.querySelector(".fd-lab");
const part = Object.fromEntries(
  [...root.querySelectorAll("[data-part]")].map((p) => [p.dataset.part, p]),
);
const message = root.querySelector(".fd-message");
const tools = buttons(root, { analyse, share, stop: () => stop(), play: () => {} });
let analysed = null; // the text of the scheme whose findings are shown
let sliders = [];
let run = null;
let busy = 0;

const values = () =>
  Object.fromEntries(sliders.map(({ input }) => [input.name, Number(input.value)]));

/** Ask Python about the scheme shown. The result is undefined if it is of no use any more. */
async function study(task, given, slot) {
  const text = analysed;
  busy += 1;
  tools.stop.hidden = false;
  try {
    const result = await ask(task, { text, ...given }, { slot });
    return text === analysed ? result : undefined;
  } catch (error) {
    message.textContent = error.message;
  } finally {
    busy -= 1;
    reveal(tools.stop, busy > 0, tools.analyse);
  }
}

async function analyse() {
  const wished = new URLSearchParams(location.search);
  analysed = part.scheme.value;
  sliders = [];
  run = null;
  if (wished.get("scheme") !== analysed) remember();
  part.findings.hidden = true;
  message.textContent = "Analysing…";
  const found = await study("analyse", {});
  if (!found) return;
  message.textContent = found.fault ?? "Drawing…";
  if (found.fault) return;
  sliders = found.sliders.map(({ name, low, high, start }) => {
    const given =
      wished.get("scheme") === analysed ? Number.parseFloat(wished.get(`at.${name}`)) : Number.NaN;
    return slider(name, {
      name,
      min: low,
      max: high,
      step: 0.01,
      value: Number.isFinite(given) ? given : start,
    });
  });
  part.sliders.replaceChildren(...sliders.map(({ label }) => label));
  for (const name of ["report", "molecule", "region", "chart", "verdict"])
    part[name].replaceChildren();
  part.timed.hidden = part.stability.hidden = !found.timed;
  part.findings.hidden = false;
  show({ kind: "prose", html: found.report }, part.report);
  remember();
  if (found.timed) await march();
  const molecule = await draw(part.molecule, {}, "The scheme’s molecule: the weight of each node.");
  if (molecule && (!found.timed || (await drawRegion()))) {
    message.textContent = found.timed ? "Done." : "Done. This scheme is steady, so it has no run.";
  }
}

async function draw(box, given, alt, slot) {
  const record = await study("picture", given, slot);
  if (!record) return false;
  box.replaceChildren();
  show(record.fault ? { kind: "warning", text: record.fault } : { ...record, alt }, box);
  return true;
}

function drawRegion() {
  const alt = "Where the scheme is stable, with a dot at the values of the sliders.";
  return draw(part.region, { values: values() }, alt, "region");
}

async function march() {
  const result = await study("march", { values: values(), shape: part.shape.value }, "march");
  if (!result) return;
  run = result.fault ? null : result;
  const growth = result.growth === null ? "infinite" : Number(result.growth?.toFixed(4));
  part.verdict.textContent =
    result.fault ??
    `${result.stable ? "Stable" : "Unstable"} with these values: the largest |G| is ${growth}.`;
  showStep();
}

function showStep() {
  const step = Number(part.step.value);
  part.step.nextElementSibling.textContent = step;
  if (run) drawLevel(part.chart, run.computed[step], run.exact?.[step]);
  else part.chart.replaceChildren();
}

function remember() {
  const state = {
    scheme: analysed ?? part.scheme.value,
    start: part.shape.value,
    step: part.step.value,
  };
  for (const [name, value] of Object.entries(values())) state[`at.${name}`] = value;
  history.replaceState(null, "", `?${new URLSearchParams(state)}`);
}

async function share() {
  if (analysed !== part.scheme.value) {
    analysed = null;
    sliders = [];
    part.findings.hidden = true;
  }
  remember();
  try {
    await navigator.clipboard.writeText(location.href);
    message.textContent = "The link is copied. It holds the scheme and the sliders.";
  } catch {
    message.textContent = "Copy the page’s address: it holds the scheme and the sliders.";
  }
}

/** Show the name of the scheme that is typed, if it is one of those to pick. */
function nameScheme() {
  part.pick.value = part.scheme.value;
  if (part.pick.selectedIndex < 0) part.pick.value = "";
}

part.pick.addEventListener("change", () => {
  if (!part.pick.value) return part.scheme.focus();
  part.scheme.value = part.pick.value;
  analyse();
});
part.scheme.addEventListener("input", nameScheme);
part.scheme.addEventListener("keydown", (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  analyse();
});
part.sliders.addEventListener("input", march);
part.sliders.addEventListener("change", drawRegion);
part.shape.addEventListener("change", march);
part.step.addEventListener("input", showStep);
part.timed.addEventListener("change", remember);
window.addEventListener("resize", showStep);
player(tools.play, part.step, () => {}, 50);

const shared = new URLSearchParams(location.search);
if (shared.has("scheme")) {
  part.scheme.value = shared.get("scheme");
  part.step.value = shared.get("step") ?? part.step.value;
  part.shape.value = shared.get("start");
  part.shape.selectedIndex = Math.max(0, part.shape.selectedIndex);
  nameScheme();
  shared.set("scheme", part.scheme.value); // as the field holds it, with its line ends
  history.replaceState(null, "", `?${shared}`);
  analyse();
}
