// Times the workbench in Chromium: node benches/workbench.mjs [--save SCHEME]... [--panel SCHEME]...
// IXLCHECK names the program. Each scheme is copied, with the rest of its folder, before it is touched.
import { appendFileSync, copyFileSync, readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { parseArgs } from "node:util";
import { Folder, closeAll, closePages, mode, workbench } from "../tests/browser/support.js";

const SAVES = 9;
const ROUTES = 15;

/** @param {string} scheme @returns {Folder} */
function copyOf(scheme) {
  const folder = new Folder();
  for (const entry of readdirSync(dirname(scheme), { withFileTypes: true }).filter((own) => own.isFile())) {
    copyFileSync(join(dirname(scheme), entry.name), folder.path(entry.name));
  }
  return folder;
}

/** @param {string} what @param {number[]} milliseconds @returns {void} */
function report(what, milliseconds) {
  const sorted = milliseconds.toSorted((a, b) => a - b).map(Math.round);
  console.log(`| ${what} | ${sorted[sorted.length >> 1]} ms | ${sorted.at(-1)} ms |`);
}

/**
 * In the page: the time at which the next verdict has been painted.
 * @returns {Promise<number>}
 */
function nextVerdict() {
  const old = document.getElementById("verdict");
  return new Promise((resolve) => new MutationObserver(() => {
    const now = document.querySelector("body.current #verdict:not(.none)");
    if (now && now !== old) requestAnimationFrame(() => setTimeout(() => resolve(Date.now())));
  }).observe(document.body, { attributes: true, childList: true }));
}

/** @param {string} scheme @returns {Promise<void>} */
async function timeSaves(scheme) {
  const [folder, times] = [copyOf(scheme), /** @type {number[]} */ ([])];
  const { page } = await workbench(folder, basename(scheme));
  for (let count = 0; count < SAVES; count += 1) {
    const painted = page.evaluate(nextVerdict);
    await page.waitForTimeout(500);
    const saved = Date.now();
    appendFileSync(folder.path(basename(scheme)), "\n");
    times.push(await painted - saved);
  }
  report(`a save of ${basename(scheme)}`, times);
}

/**
 * In the page: clicks a signal and an exit for each of some routes, and gives the time from each second click to the paint.
 * @param {number} count
 * @returns {Promise<number[]>}
 */
async function setRoutes(count) {
  /** @type {{routes: {signal: number, end: {kind: string, index: number}}[]}} */
  const { routes } = JSON.parse(document.getElementById("scene")?.textContent ?? "");
  const painted = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  /** @type {(element: Element | null) => unknown} */
  const click = (element) => element?.dispatchEvent(new MouseEvent("click", { bubbles: true }));
  const times = [];
  for (let turn = 0; turn < count; turn += 1) {
    const { signal, end } = routes[Math.floor(turn * routes.length / count)];
    click(document.getElementById(`signal${signal}`));
    await new Promise((resolve) => setTimeout(resolve, 200));
    const began = performance.now();
    click(document.getElementById(`${end.kind}${end.index}`));
    if (document.body.ariaBusy !== "true") click([...document.querySelectorAll("#tools button")].find((own) => own.textContent.startsWith("Set ")) ?? null);
    await new Promise((resolve) => new MutationObserver(resolve).observe(document.body, { attributeFilter: ["aria-busy"] }));
    await painted();
    times.push(performance.now() - began);
  }
  return times;
}

/** @param {string} scheme @returns {Promise<void>} */
async function timeClicks(scheme) {
  const { page } = await workbench(copyOf(scheme), basename(scheme));
  await mode(page, "Panel");
  report(`a click on the panel of ${basename(scheme)}`, await page.evaluate(setRoutes, ROUTES));
}

const { values } = parseArgs({ options: { save: { type: "string", multiple: true }, panel: { type: "string", multiple: true } } });
console.log("| from | median | slowest |\n| --- | --- | --- |");
for (const scheme of values.save ?? []) await timeSaves(scheme).then(closePages);
for (const scheme of values.panel ?? []) await timeClicks(scheme).then(closePages);
await closeAll();
