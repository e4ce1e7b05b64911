// Starts Pyodide, and hands it the page's tasks one at a time.
import { DownloadError, download, downloadNow, FOLDER, fetchManifest } from "./download.js";

let ready = null;

const megabytes = (files) => Math.round(files.reduce((sum, file) => sum + file.size, 0) / 1e6);
const report = (progress) => postMessage({ progress });

self.addEventListener("message", async ({ data: { task, given, fresh } }) => {
  try {
    ready ??= start(fresh);
    const answer = await ready;
    const result = answer(task, JSON.stringify(given), (output) => postMessage({ output }));
    postMessage({ result });
  } catch (error) {
    console.error(error);
    const cause = String(error.message ?? error)
      .trim()
      .split("\n")
      .pop();
    const crash = `Python stopped (${cause}). Try again. Your work is as you left it.`;
    postMessage({ failure: error instanceof DownloadError ? error.message : crash });
  }
});

async function start(fresh) {
  const manifest = await fetchManifest();
  const early = manifest.packages.filter((p) => p.early).flatMap((p) => p.files);
  const files = [...manifest.core, manifest.loader, ...early];
  const total = files.reduce((sum, file) => sum + file.size, 0);
  let arrived = 0;
  const count = (bytes) => {
    arrived += bytes;
    const loading = { text: `Loading Python (${megabytes(files)} MB)`, share: arrived / total };
    report(arrived < total ? loading : { text: "Starting Python" });
  };
  const fetchAll = async (some, read) => {
    const fetched = async (file) => [
      file.name,
      await read(await download(file, count, fresh), file),
    ];
    return new Map(await Promise.all(some.map(fetched)));
  };
  const [python, held] = await Promise.all([
    fetchAll(manifest.core, (blob) => blob).then((blobs) => interpreter(blobs, manifest.version)),
    fetchAll([manifest.loader, ...early], unpacked),
  ]);
  python.runPython(new TextDecoder().decode(held.get(manifest.loader.name)));
  python.globals.get("Packages")(JSON.stringify(manifest), (title, described) => {
    const file = JSON.parse(described);
    const bytes = held.get(file.name) ?? fetchLate(manifest, title, file);
    held.delete(file.name);
    return bytes;
  });
  python.pyimport("fdcourse.page.jupyter").stand_in();
  const { answer } = python.pyimport("fdcourse.page.requests");
  report({ text: "Starting Python", arrived: true });
  return answer;
}

/** Return a file's bytes. The browser inflates them faster than Python would. */
async function unpacked(blob, { name }) {
  const inflates = name.endsWith(".gz") && typeof DecompressionStream === "function";
  const stream = inflates ? blob.stream().pipeThrough(new DecompressionStream("gzip")) : blob;
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

function fetchLate(manifest, title, file) {
  const { files } = manifest.packages.find((p) => p.title === title);
  const text = `Loading ${title} (${Math.max(1, megabytes(files))} MB)`;
  report({ text });
  try {
    const bytes = downloadNow(file);
    report({ text, arrived: true });
    return bytes;
  } catch (error) {
    // Said at once, since a cell or a check would take the error for the learner's.
    postMessage({ failure: error.message });
    throw error;
  }
}

/** Start Pyodide from files that are already here, so that it can load nothing unchecked. */
async function interpreter(blobs, version) {
  const lock = JSON.stringify({ info: { version }, packages: {} });
  const own = new Map([...blobs, ["pyodide-lock.json", lock]]);
  const realFetch = self.fetch;
  self.fetch = async (address) => {
    const name = String(address).split("/").pop();
    const type = name.endsWith(".wasm") ? "application/wasm" : "application/octet-stream";
    return new Response(own.get(name), { headers: { "Content-Type": type } });
  };
  try {
    await import(URL.createObjectURL(blobs.get("pyodide.asm.js")));
    const { loadPyodide } = await import(URL.createObjectURL(blobs.get("pyodide.mjs")));
    return await loadPyodide({ indexURL: FOLDER.href });
  } finally {
    self.fetch = realFetch;
  }
}
