// Python, off the page's thread. It answers one request at a time, and then says "done".
import createPyodideModule from "./pyodide/pyodide.asm.js";
import { loadPyodide } from "./pyodide/pyodide.js";

const plainFetch = fetch;

async function get(name) {
  const response = await plainFetch(new URL(name, import.meta.url));
  if (!response.ok) throw new Error(`${name} is missing from the site`);
  return response;
}

async function unpackedWasm() {
  const stream = (await get("pyodide/wasm.bin")).body.pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream, { headers: { "Content-Type": "application/wasm" } });
}

async function start() {
  const wasm = await unpackedWasm();
  self.fetch = async (url, options) => (String(url).endsWith(".wasm") ? wasm : plainFetch(url, options));
  const { wheels, files } = await (await get("python.json")).json();
  const packed = Promise.all(wheels.map(async (name) => (await get(name)).arrayBuffer()));
  const pyodide = await loadPyodide({ indexURL: new URL("pyodide/", import.meta.url).href, createPyodideModule });
  pyodide.setStdin({ stdin: () => null });
  const extractDir = pyodide.runPython("import sysconfig; sysconfig.get_path('purelib')");
  for (const wheel of await packed) pyodide.unpackArchive(wheel, "wheel", { extractDir });
  for (const [name, text] of Object.entries(files)) {
    pyodide.FS.mkdirTree(`/course/${name.split("/")[0]}`);
    pyodide.FS.writeFile(`/course/${name}`, text);
  }
  pyodide.FS.chdir("/course/lessons");
  return pyodide.pyimport("logsquare.course.playground.requests").answer;
}

const send = (message) => postMessage(JSON.stringify(message));
const started = start();
started.then(() => send({ kind: "ready" }), (error) => send({ kind: "broken", text: `Python could not be loaded: ${error.message}` }));

onmessage = async ({ data }) => {
  const answer = await started;
  try {
    answer(data, (message) => postMessage(message));
    send({ kind: "done" });
  } catch (error) {
    const deep = error instanceof RangeError || error.name === "InternalError";
    send({ kind: "broken", text: deep ? "It recursed too deeply for the browser." : `Python stopped: ${error.message.trim().split("\n").at(-1)}` });
  }
};
