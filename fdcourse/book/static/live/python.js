// The page's side of the worker in which Python runs. Nothing is loaded before the first task.
import { element } from "./dom.js";

/** The reason why a task has no result. Its message is for the reader. */
export class Interrupted extends Error {}

const NO_WEBASSEMBLY =
  "Python cannot run here, because this browser has no WebAssembly or has it turned off. " +
  "Use a recent Firefox, Chrome, Edge or Safari, or download the page as a notebook.";

let worker = null;
let current = null;
let waiting = [];
let failedBefore = false;
let bar = null;
let fading = null;

/**
 * Give Python a task, and return its result. `onOutput` gets each output as it comes.
 * A task with a `slot` is a minor one: it lets the others go first, and it gives way to the next
 * task for the same slot, with the result undefined.
 */
export function ask(task, given, { onOutput, slot } = {}) {
  return new Promise((resolve, reject) => {
    if (typeof WebAssembly !== "object" || typeof Worker !== "function") {
      throw new Interrupted(NO_WEBASSEMBLY);
    }
    for (const job of waiting) if (slot && job.slot === slot) job.resolve(undefined);
    waiting = waiting.filter((job) => !slot || job.slot !== slot);
    waiting.push({ task, given, onOutput, slot, resolve, reject });
    next();
  });
}

/** End whatever Python is doing. The next task starts it again. */
export function stop(reason = "Stopped. Your work is as you left it.") {
  worker?.terminate();
  const jobs = current ? [current, ...waiting] : waiting;
  worker = current = null;
  waiting = [];
  showProgress(null);
  for (const job of jobs) job.reject(new Interrupted(reason));
}

function next() {
  if (current || !waiting.length) return;
  [current] = waiting.splice(
    Math.max(
      0,
      waiting.findIndex((job) => !job.slot),
    ),
    1,
  );
  if (!worker) start();
  worker.postMessage({ task: current.task, given: current.given, fresh: failedBefore });
}

function start() {
  showProgress({ text: "Loading Python" });
  const own = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
  worker = own;
  own.addEventListener("message", ({ data }) => own === worker && receive(data));
  own.addEventListener("error", () => {
    const failure = "Python could not be started. Check your connection, and try again.";
    if (own === worker) receive({ failure });
  });
}

function receive({ progress, output, failure, result }) {
  if (progress) {
    showProgress(progress);
  } else if (output) {
    current.onOutput?.(JSON.parse(output));
  } else if (failure) {
    failedBefore = true;
    stop(failure);
  } else {
    showProgress(null);
    current.resolve(JSON.parse(result));
    current = null;
    next();
  }
}

function showProgress(progress) {
  clearTimeout(fading);
  if (!progress) return bar?.remove();
  bar ??= element("label", { className: "fd-loading" }, element("span"), element("progress"));
  const [text, meter] = bar.children;
  text.textContent = `${progress.text}…`;
  if (progress.share === undefined) meter.removeAttribute("value");
  else meter.value = progress.share;
  if (!bar.isConnected) document.body.append(bar);
  // Python cannot tell when an import has ended, and the task may go on for long after it.
  if (progress.arrived) fading = setTimeout(() => showProgress(null), 5000);
}
