// The two forms: what they start from, their drafts and links, and what they ask of Python.
import { editorIn } from "./editor.js";
import { $, add, clear, show } from "./results.js";
import { Runner } from "./runner.js";

const { starters, lessons } = await (await fetch("starters.json")).json();
const FIELDS = { function: ["source", "function", "input", "inputs", "sizes", "bound"], paper: ["G", "H"] };
const PAPER = { id: "paper", G: "1 2\n3 4\n", H: "1 3\n1 4\n2 3\n" };
const editor = editorIn($("editor"), edited), field = (name) => (name === "source" ? editor : $(name));
const runner = new Runner(received), drafts = kept();
let current, asked;

const page = () => (current.id.endsWith("paper") ? "paper" : "function");
const values = () => Object.fromEntries(FIELDS[page()].map((name) => [name, field(name).value]));
const starter = (id) => [PAPER, ...starters].find((each) => each.id === id);

// A draft for each starter. Another tab may have saved others, and the browser may refuse to keep any.
function kept() {
  try {
    return { ...JSON.parse(localStorage.getItem("logsquare-drafts-1")) };
  } catch {
    return {};
  }
}

function keep(changes) {
  Object.assign(drafts, kept(), changes);
  try {
    localStorage.setItem("logsquare-drafts-1", JSON.stringify(drafts));
  } catch {
    $("notice").textContent = "This browser keeps no drafts. Use Link to save your work.";
  }
}

function edited() {
  keep({ [current.id]: { ...values(), check: current.check }, last: current.id });
  history.replaceState(null, "", location.pathname + location.search);
  $("link-row").hidden = true;
}

function open(chosen, draft = drafts[chosen.id]) {
  runner.stop();
  current = chosen;
  for (const name of FIELDS[page()]) field(name).value = String((draft ?? chosen)[name] ?? "");
  for (const name of Object.keys(FIELDS)) {
    $(`${name}-form`).hidden = name !== page();
    $(`to-${name}`).setAttribute("aria-pressed", name === page());
  }
  if (page() === "function") $("starter").value = chosen.id;
  $("grade").hidden = !chosen.check;
  $("tour").hidden = !chosen.tour;
  $("notice").textContent = "";
  $("link-row").hidden = true;
  showLesson();
  clear();
  showState("");
}

function choose(id) {
  open(starter(id) ?? starters[0]);
  keep({ last: current.id });
  history.replaceState(null, "", location.pathname + location.search);
}

// The lessons are the site's own, so their HTML is trusted.
function showLesson() {
  const parts = lessons[current.lesson] ?? [];
  $("lesson").hidden = !parts.length;
  $("lesson").replaceChildren();
  $("task").innerHTML = (current.check && parts[parts.indexOf(current.id) - 1]?.html) || "";
  for (const part of parts) {
    const box = add($("lesson"), "div", null);
    if (part.html) box.innerHTML = part.html;
    else {
      add(box, "pre", starter(part).shown);
      add(box, "button", `Open ${starter(part).title.toLowerCase()}`).onclick = () => {
        choose(part);
        scrollTo(0, 0);
        editor.focus();
      };
    }
  }
}

// What a link brings is a starter of its own, so that it takes the place of no draft.
function adopt(fields) {
  const id = "G" in fields ? "linked-paper" : "linked", check = starters.find((each) => each.check && each.check === fields.check)?.check;
  const old = starter(id), linked = { ...fields, id, check, tour: null, lesson: null, group: "Start", title: "From a link" };
  if (old) return Object.assign(old, linked);
  starters.push(linked);
  if (id === "linked") add($("starter").firstChild, "option", linked.title, { value: id });
  return linked;
}

function followLink() {
  const fields = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  if (!("source" in fields || "G" in fields)) return false;
  open(adopt(fields), fields);
  $("notice").textContent = "This came with the link, and nothing has run. Read it, and run it if you trust it.";
  return true;
}

function share() {
  const link = new URL(location);
  link.hash = new URLSearchParams({ ...values(), ...(current.check && { check: current.check }) });
  $("link-row").hidden = false;
  $("link").value = link;
  $("link").select();
  navigator.clipboard?.writeText(link).then(() => showState("The link is copied."), () => {});
}

function ask(what) {
  clear();
  editor.mark(null);
  $("notice").textContent = "";
  for (const marked of document.querySelectorAll("[aria-invalid]")) marked.removeAttribute("aria-invalid");
  runner.ask((asked = { ...values(), do: what, check: current.check, tour: current.tour }));
  showState(runner.ready ? "Running…" : "Loading Python, and then running…");
}

function showState(text) {
  $("status").textContent = text;
  for (const button of document.querySelectorAll(".stop")) button.disabled = !runner.busy;
}

function received(message) {
  const { kind, text, line, field: name } = message;
  if (kind === "ready" && runner.busy) showState("Running…");
  if (kind === "doing") showState(`${text}…`);
  if (kind === "done" || kind === "broken") showState($("error-panel").hidden && kind === "done" ? "Done." : "");
  if (kind === "broken") show.error(message);
  if (Object.hasOwn(show, kind)) show[kind](message);
  if (line && asked.source === editor.value) editor.mark(line, String(text).replace(/^line \d+: /, ""));
  if (FIELDS[page()].includes(name)) $(name)?.setAttribute("aria-invalid", true);
  // On a phone the answer lies below the form.
  if (["error", "grade", "bits", "decision"].includes(kind) && !line) $(`${kind}-panel`).scrollIntoView({ block: "nearest" });
  if (kind === "stepper" && asked.do === "tour") $("stepper-panel").scrollIntoView();
}

for (const group of new Set(starters.map((each) => each.group))) {
  const options = add($("starter"), "optgroup", null, { label: group });
  for (const { id, title } of starters.filter((each) => each.group === group)) add(options, "option", title, { value: id });
}
for (const form of document.forms) {
  form.oninput = ({ target }) => target.matches("input, textarea") && edited();
  form.onsubmit = (event) => {
    event.preventDefault();
    ask(page() === "paper" ? "paper" : "run");
  };
  form.addEventListener("keydown", (event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && form.onsubmit(event));
  form.querySelector(".share").onclick = share;
  form.querySelector(".stop").onclick = () => {
    runner.stop();
    showState("Stopped.");
    form.querySelector(".main").focus();
  };
}
for (const input of document.querySelectorAll("input")) Object.assign(input, { spellcheck: false, autocapitalize: "off", autocomplete: "off" });
$("starter").onchange = () => choose($("starter").value);
$("to-function").onclick = () => choose($("starter").value);
$("to-paper").onclick = () => choose("paper");
$("grade").onclick = () => ask("grade");
$("tour").onclick = () => ask("tour");
$("reset").onclick = () => {
  for (const name of FIELDS.function.slice(1)) $(name).value = current[name] ?? "";
  editor.replace(current.source);
  edited();
};
onhashchange = followLink;

for (const id of ["linked", "linked-paper"]) if (drafts[id]) adopt(drafts[id]);
editor.value = "";
if (!followLink()) open(starter(drafts.last) ?? starters[0]);
