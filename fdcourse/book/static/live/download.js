// Fetching Python's files, in the worker.

export class DownloadError extends Error {
  constructor(name, cause) {
    super(
      `Python could not be downloaded: ${name} ${cause}. ` +
        "Check your connection, and try again. Your work is as you left it.",
    );
  }
}

const fetch = self.fetch.bind(self); // the worker replaces the global one while Pyodide starts

export const FOLDER = new URL("../python/", import.meta.url);

/** Return the list of the files, which is never taken from a cache unchecked. */
export async function fetchManifest() {
  try {
    return await (await fetch(new URL("manifest.json", FOLDER), { cache: "no-cache" })).json();
  } catch {
    throw new DownloadError("the list of its files", "did not arrive");
  }
}

/** Return a file as a Blob, once its hash is checked. `count` is told of the bytes as they come. */
export async function download(file, count, fresh) {
  const parts = [];
  try {
    const response = await fetch(new URL(file.url, FOLDER), {
      cache: fresh ? "reload" : "default",
    });
    if (!response.ok) throw new Error(response.statusText);
    const reader = response.body.getReader();
    for (let part = await reader.read(); !part.done; part = await reader.read()) {
      parts.push(part.value);
      count(part.value.length);
    }
  } catch {
    throw new DownloadError(file.name, "did not arrive");
  }
  const blob = new Blob(parts, { type: file.name.endsWith("js") ? "text/javascript" : "" });
  // Unlike crypto.subtle, the integrity of a request is also checked on a site without HTTPS.
  const bytes = file.sha256.match(/../g).map((pair) => Number.parseInt(pair, 16));
  const address = URL.createObjectURL(blob);
  try {
    await fetch(address, { integrity: `sha256-${btoa(String.fromCharCode(...bytes))}` });
  } catch {
    throw new DownloadError(file.name, "arrived damaged");
  } finally {
    URL.revokeObjectURL(address);
  }
  return blob;
}

/** Return a file's bytes at once, for an import that is under way. Python checks their hash. */
export function downloadNow(file) {
  const request = new XMLHttpRequest();
  try {
    request.open("GET", new URL(file.url, FOLDER), false);
    request.responseType = "arraybuffer";
    request.send();
  } catch {
    throw new DownloadError(file.name, "did not arrive");
  }
  if (request.status !== 200 || request.response.byteLength !== file.size) {
    throw new DownloadError(file.name, "did not arrive");
  }
  return new Uint8Array(request.response);
}
