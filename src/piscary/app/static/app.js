// Sends what the user does to the server, and patches the page that comes back into the one that
// is shown, so that focus, scrolling and half-typed text survive.
"use strict";

const TYPING_PAUSE = 700;
const SLIDING_PAUSE = 80;
const page = document.getElementById("page");
const timers = new Map();
const edited = new WeakSet();
let sent = 0;
let saved = "";
let started = false;
let mending = false;
document.documentElement.lang = "en";

function send(details) {
  sent += 1;
  page.setAttribute("aria-busy", "true");
  Shiny.setInputValue("action", details, { priority: "event" });
}

function valueOf(control) {
  return control.type === "checkbox" ? String(control.checked) : control.value;
}

function report(control) {
  clearTimeout(timers.get(control));
  timers.delete(control);
  const owner = control.closest("[data-action]");
  if (!owner || owner.matches("form") || !control.isConnected) return;
  if (owner === control) return send({ ...owner.dataset, value: valueOf(control) });
  const boxes = [...owner.querySelectorAll("[data-box]")];
  const texts = Object.fromEntries(boxes.map((box) => [box.dataset.box, valueOf(box)]));
  send({ ...owner.dataset, texts });
}

function reportSoon(control, pause) {
  clearTimeout(timers.get(control));
  page.setAttribute("aria-busy", "true");
  timers.set(control, setTimeout(() => report(control), pause));
}

function upload(control) {
  const [file] = control.files;
  if (!file) return;
  const details = { ...control.dataset, name: file.name, size: file.size, content: "" };
  const reader = new FileReader();
  reader.onloadend = () => {
    send({ ...details, content: (reader.result || "").split(",").slice(1).pop() || "" });
    control.value = "";
  };
  page.setAttribute("aria-busy", "true");
  // The server refuses a file that is too large by its size alone.
  const fits = file.size <= Number(document.getElementById("frame").dataset.largest);
  reader.readAsDataURL(fits ? file : new Blob([]));
}

page.addEventListener("input", ({ target }) => {
  edited.add(target);
  if (target.dataset.for) {
    const box = document.getElementById(target.dataset.for);
    box.value = target.value === "0" ? target.dataset.atZero : target.value;
    reportSoon(target, SLIDING_PAUSE);
  } else if (target.type === "range") {
    report(target);
  } else if (target.matches("input[type=text][data-box], textarea") && target.value.trim()) {
    reportSoon(target, TYPING_PAUSE);
  }
});
page.addEventListener("change", ({ target }) => (target.files ? upload : report)(target));
page.addEventListener("focusout", ({ target }) => edited.delete(target));
page.addEventListener("click", ({ target }) => {
  const button = target.closest("button[data-action]");
  if (!button) return;
  mending = button.dataset.action === "compare.mend";
  send({ ...button.dataset });
});
page.addEventListener("submit", (event) => {
  event.preventDefault();
  send({ ...event.target.dataset, ...Object.fromEntries(new FormData(event.target)) });
  event.target.reset();
});

// Drawing takes longer than simulating, so only the figures that are in sight are asked for.
function fetchFigures() {
  for (const image of page.querySelectorAll("img[data-src]")) {
    if (image.getAttribute("src") === image.dataset.src) continue;
    image.classList.add("drawing");
    const { top, bottom } = image.getBoundingClientRect();
    const inSight = bottom > 0 && top < innerHeight && !image.closest("details:not([open])");
    if (inSight) image.src = image.dataset.src;
  }
}

function figureArrived({ target }) {
  if (target.getAttribute("src") === target.dataset.src) target.classList.remove("drawing");
}

for (const name of ["load", "error"]) page.addEventListener(name, figureArrived, true);
for (const name of ["scroll", "toggle", "resize"]) addEventListener(name, fetchFigures, true);

function sameKind(old, fresh) {
  return old.nodeName === fresh.nodeName && old.id === fresh.id && old.type === fresh.type;
}

function patchAttributes(old, fresh) {
  if (old.matches("details")) fresh.open = old.open;
  if (old.dataset.src && fresh.dataset.src) {
    // The old figure stays, dimmed, until its successor has been drawn.
    Object.assign(old.dataset, fresh.dataset);
    old.alt = fresh.alt;
    return;
  }
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
}

function patchChildren(parent, wanted) {
  const ids = new Set([...wanted.children].map((child) => child.id));
  for (const child of [...parent.children]) if (child.id && !ids.has(child.id)) child.remove();
  let next = parent.firstElementChild;
  const hasText = (node) => [...node.childNodes].some((c) => c.nodeType === 3 && c.data.trim());
  if (hasText(wanted) || hasText(parent)) return patchMixed(parent, wanted);
  for (const fresh of [...wanted.children]) {
    let old = next;
    while (old && !sameKind(old, fresh)) old = fresh.id || !old.id ? old.nextElementSibling : null;
    if (!old) {
      parent.insertBefore(fresh, next);
      continue;
    }
    // Moving an element would take the focus from it, so drop what stands in its way instead.
    while (next !== old) next = removeAndAdvance(next);
    patch(old, fresh);
    next = old.nextElementSibling;
  }
  while (next) next = removeAndAdvance(next);
}

function removeAndAdvance(element) {
  const next = element.nextElementSibling;
  element.remove();
  return next;
}

// Text with elements in it is matched by position.
function patchMixed(parent, wanted) {
  const olds = [...parent.childNodes];
  const freshes = [...wanted.childNodes];
  freshes.forEach((fresh, place) => {
    const old = olds[place];
    if (!old) parent.append(fresh);
    else if (!sameKind(old, fresh)) old.replaceWith(fresh);
    else if (old.nodeType === Node.ELEMENT_NODE) patch(old, fresh);
    else if (old.data !== fresh.data) old.data = fresh.data;
  });
  olds.slice(freshes.length).forEach((old) => old.remove());
}

function patch(old, fresh) {
  if (old.isEqualNode(fresh)) return;
  patchAttributes(old, fresh);
  patchChildren(old, fresh);
}

// Only once the server has heard everything do its values replace what the controls hold.
function showValues() {
  for (const control of page.querySelectorAll("input:not([type=file]), textarea, select")) {
    if (control.form) continue;
    if (control.type === "checkbox") control.checked = control.defaultChecked;
    else if (control.options) {
      control.selectedIndex = Math.max(0, [...control.options].findIndex((o) => o.defaultSelected));
    } else if (!edited.has(control) && control.value !== control.defaultValue) {
      control.value = control.defaultValue;
    }
  }
}

function markChosenRow() {
  const outcome = page.querySelector("[data-mark-row]");
  for (const heading of outcome?.querySelectorAll("tbody th") ?? []) {
    heading.parentElement.classList.toggle("chosen", heading.textContent === outcome.dataset.markRow);
  }
}

function goToFault() {
  mending = false;
  page.querySelector(".error")?.scrollIntoView({ block: "center" });
  page.querySelector("[aria-invalid]")?.focus();
}

function saveDownload() {
  const link = document.getElementById("download");
  if (!link || link.href === saved) return;
  saved = link.href;
  link.click();
}

// The tab keeps a copy of the scenario, so that reloading the page loses nothing.
function keepOrRestore(frame) {
  const keepsake = document.getElementById("keepsake");
  const kept = JSON.parse(sessionStorage.getItem("piscary"));
  if (!started && kept) {
    send({ action: "start.restore", text: kept.text, name: kept.name });
    send({ action: "go", page: kept.page });
  } else if (keepsake && sent === Number(frame.dataset.answered)) {
    const copy = { text: keepsake.value, name: keepsake.dataset.name, page: frame.dataset.page };
    sessionStorage.setItem("piscary", JSON.stringify(copy));
  }
  started = true;
}

function show(html) {
  const wanted = document.createElement("template");
  wanted.innerHTML = html;
  const focused = document.activeElement;
  patchChildren(page, wanted.content);
  if (!focused.isConnected) document.getElementById("main").focus();
  for (const details of page.querySelectorAll("details[data-unfold]")) details.open = true;
  const frame = document.getElementById("frame");
  markChosenRow();
  fetchFigures();
  saveDownload();
  keepOrRestore(frame);
  const settled = sent === Number(frame.dataset.answered) && !timers.size;
  if (settled) showValues();
  if (settled && mending) goToFault();
  page.setAttribute("aria-busy", String(!settled || frame.dataset.working === "1"));
}

const binding = new Shiny.OutputBinding();
binding.find = (scope) => $(scope).find(".patched");
binding.renderValue = (_, html) => html && show(html);
binding.showProgress = () => {};
Shiny.outputBindings.register(binding, "piscary.page");

$(document).on("shiny:disconnected", () => {
  document.getElementById("stopped").hidden = false;
});
