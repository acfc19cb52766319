// @ts-check
"use strict";

/** @typedef {{text: string, lit: Record<string, string[]>}} Scan */

/** @type {(root: ParentNode, selector: string) => HTMLElement[]} */
const all = (root, selector) => Array.from(root.querySelectorAll(selector));

/** @type {(event: Event, selector: string) => HTMLElement | null} */
const around = (event, selector) => (event.target instanceof Element ? event.target.closest(selector) : null);

/** The parts of one element, in the drawing and in the listing. @type {HTMLElement[]} */
let hot = [];

/** @type {(rung: Element | null, element: string | undefined) => void} */
function highlight(rung, element) {
  hot.forEach((part) => part.classList.remove("hot"));
  hot = rung && element ? all(rung, `[data-e="${element}"]`) : [];
  hot.forEach((part) => part.classList.add("hot"));
}

/** Lights the power flow of one scan of a finding's witness. @type {(finding: Element, wanted: number) => void} */
function showScan(finding, wanted) {
  const [stepper] = all(finding, ".stepper");
  /** @type {Scan[]} */
  const scans = JSON.parse(stepper.dataset.scans ?? "[]");
  const index = Math.max(0, Math.min(wanted, scans.length - 1));
  if (!scans[index]) return;
  slider(finding).value = String(index);
  all(stepper, "output")[0].textContent = scans[index].text;
  all(finding, "[data-scan]").forEach((column, at) => column.classList.toggle("now", at === index));
  for (const figure of all(finding, "[data-rung]")) {
    const lit = new Set(["rail", ...(scans[index].lit[figure.dataset.rung ?? ""] ?? [])]);
    for (const wire of all(figure, "[data-w]")) {
      wire.classList.toggle("lit", (wire.dataset.w ?? "").split(" ").some((name) => lit.has(name)));
    }
  }
}

/** @type {(finding: Element) => HTMLInputElement} */
const slider = (finding) => /** @type {HTMLInputElement} */ (all(finding, ".stepper input")[0]);

function toggleTheme() {
  const style = document.documentElement.style;
  const isDark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = isDark ? "light" : "dark";
}

/** @type {(text: string) => void} */
function filterVariables(text) {
  for (const table of all(document, ".uses")) {
    const rows = all(table, "tbody tr");
    rows.forEach((row) => (row.hidden = !row.firstChild?.textContent?.toLowerCase().includes(text)));
    if (table.parentElement) table.parentElement.hidden = rows.every((row) => row.hidden);
  }
}

document.addEventListener("mouseover", (event) => highlight(around(event, ".rung"), around(event, "[data-e]")?.dataset.e));

document.addEventListener("click", (event) => {
  const [finding, button, column] = [".finding", "[data-step]", "[data-scan]"].map((selector) => around(event, selector));
  if (finding && button) showScan(finding, Number(slider(finding).value) + Number(button.dataset.step));
  if (finding && column) showScan(finding, Number(column.dataset.scan));
  if (around(event, "#theme")) toggleTheme();
});

document.addEventListener("input", (event) => {
  const [finding, value] = [around(event, ".finding"), /** @type {HTMLInputElement} */ (event.target).value];
  if (finding) showScan(finding, Number(value));
  else filterVariables(value.trim().toLowerCase());
});

document.addEventListener("keydown", (event) => {
  if (around(event, "input") || event.ctrlKey || event.metaKey || event.altKey) return;
  const rung = around(event, ".rung");
  const step = event.key === "ArrowLeft" || event.key === "k" ? -1 : 1;
  if (event.key === "j" || event.key === "k") {
    const rungs = all(document, ".rung");
    rungs[rung ? rungs.indexOf(rung) + step : 0]?.focus();
  } else if (rung && (event.key === "ArrowLeft" || event.key === "ArrowRight")) {
    const elements = all(rung, "g[data-e]");
    const next = elements[(elements.findIndex((element) => hot.includes(element)) + step + elements.length) % elements.length];
    highlight(rung, next?.dataset.e);
    next?.scrollIntoView({ block: "nearest", inline: "nearest" });
    event.preventDefault();
  }
});

document.addEventListener("DOMContentLoaded", () => {
  all(document, ".finding:has(.stepper)").forEach((finding) => showScan(finding, 0));
});
