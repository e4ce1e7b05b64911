// Starts Pyodide from a folder, and lets compile_inside.py write the compiled modules.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const [folder, scratch, output] = process.argv.slice(2);
const listing = readFileSync(join(scratch, "manifest.json"), "utf8");
const manifest = JSON.parse(listing);
const lockFileURL = join(scratch, "lock.json");
writeFileSync(lockFileURL, JSON.stringify({ info: { version: manifest.version }, packages: {} }));
// Node.js would take Pyodide's script for a module if a package.json above the site said so.
const script = readFileSync(join(folder, "pyodide.asm.js"));
writeFileSync(join(scratch, "pyodide.asm.cjs"), script);
await import(pathToFileURL(join(scratch, "pyodide.asm.cjs")));

const { loadPyodide } = await import(pathToFileURL(join(folder, "pyodide.mjs")));
const python = await loadPyodide({ indexURL: folder, lockFileURL });
python.runPython(readFileSync(join(folder, manifest.loader.url), "utf8"));
python.globals.get("Packages")(
  listing,
  (_, file) => new Uint8Array(readFileSync(join(folder, JSON.parse(file).url))),
);
python.runPython(readFileSync(new URL("compile_inside.py", import.meta.url), "utf8"));
python.runPython("write('/tmp/compiled.zip')");
writeFileSync(output, python.FS.readFile("/tmp/compiled.zip"));
