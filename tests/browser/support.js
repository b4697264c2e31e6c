// Runs the program and a browser for the tests. IXLCHECK and CHROMIUM name the two programs.
// @ts-nocheck: a benchmark imports this, and tests need no types.
import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

export const fromRoot = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
export const textOf = (path) => readFileSync(fromRoot(path), "utf8");
export const program = process.env.IXLCHECK ?? fromRoot("target/debug/ixlcheck");
const executablePath = process.env.CHROMIUM ?? spawnSync("which", ["chromium"], { encoding: "utf8" }).stdout.trim();
export const browser = await chromium.launch({ executablePath });
const scratch = mkdtempSync(join(tmpdir(), "ixlcheck-"));
const servers = [];

export async function closePages() {
  servers.splice(0).forEach((server) => server.kill());
  await Promise.all(browser.contexts().map((context) => context.close()));
}

export async function closeAll() {
  await closePages();
  await browser.close();
  rmSync(scratch, { recursive: true });
}

export class Folder {
  constructor(files = {}, copyOf = null) {
    this.root = mkdtempSync(join(scratch, "case-"));
    if (copyOf) cpSync(fromRoot(copyOf), this.root, { recursive: true });
    for (const [name, text] of Object.entries(files)) this.write(name, text);
  }

  path(name) {
    return join(this.root, name);
  }

  read(name) {
    return readFileSync(this.path(name), "utf8");
  }

  write(name, text) {
    writeFileSync(this.path(name), text);
  }

  run(...words) {
    return spawnSync(program, words, { cwd: this.root, encoding: "utf8", maxBuffer: 1 << 28 });
  }
}

export function replaced(text, from, to) {
  assert.ok(text.includes(from), from);
  return text.replace(from, to);
}

// `troubles` gathers exceptions, dialogs, errors but for refusals, and requests to anywhere else.
export async function visit(url, options = {}) {
  const [page, troubles] = [await browser.newPage({ viewport: { width: 1280, height: 800 }, ...options }), []];
  const home = url.startsWith("file:") ? url.split("#")[0] : new URL(url).origin;
  page.setDefaultTimeout(Number(process.env.IXLCHECK_PATIENCE ?? 60_000));
  page.on("console", (message) => message.type() === "error" && !/status of 4/.test(message.text()) && troubles.push(message.text()));
  page.on("pageerror", (error) => troubles.push(error.message));
  page.on("dialog", (dialog) => troubles.push(dialog.message()) && dialog.dismiss());
  page.on("request", (request) => !request.url().startsWith(home) && !/^(data|blob):/.test(request.url()) && troubles.push(request.url()));
  await page.goto(url);
  return { page, troubles };
}

// The page that a command writes with --report.
export async function reportOf(folder, words, options = {}) {
  const run = folder.run(...words, "--report", "r.html", "--format", "json");
  assert.ok([0, 1].includes(run.status), run.stderr);
  return { ...(await visit(pathToFileURL(folder.path("r.html")).href, options)), result: JSON.parse(run.stdout) };
}

export async function serve(folder, scheme, ...flags) {
  const server = spawn(program, ["open", scheme, "--no-browser", ...flags], { cwd: folder.root, stdio: ["ignore", "pipe", "ignore"] });
  servers.push(server);
  const url = new URL(String((await once(server.stdout, "data"))[0]).trim());
  const news = async (serial = "") => (await fetch(`${url.origin}/news${url.search}${serial === "" ? "" : `&serial=${serial}`}`)).json();
  // Once the files have been read and checked.
  const settled = async () => {
    let latest = await news();
    while (latest.revision === null || latest.view.stage === "checking") latest = await news(latest.serial);
    return latest;
  };
  const ask = async (request, revision) => {
    const address = `${url.origin}/ask${url.search}&revision=${revision ?? (await settled()).revision}`;
    const response = await fetch(address, { method: "POST", headers: { origin: url.origin }, body: JSON.stringify(request) });
    return { status: response.status, ...(await response.json()) };
  };
  return { server, url, settled, ask };
}

export async function workbench(folder, scheme, options = {}, flags = []) {
  const served = await serve(folder, scheme, ...flags);
  await served.settled();
  const opened = await visit(served.url.href, options);
  await opened.page.waitForSelector("body[data-mode]", { state: "attached" });
  return { ...served, ...opened };
}

export const idle = (page) => page.waitForSelector("body:not([aria-busy='true'])", { state: "attached" });
export const verdictIs = (page, verdict) => page.waitForSelector(`body.current #verdict.${verdict}`);

export async function press(page, label) {
  await page.getByRole("button", { name: label, exact: true }).first().click();
  await idle(page);
}

export async function mode(page, name) {
  await page.getByRole("tab", { name }).click();
  await idle(page);
}

// With the mouse, on its name.
export async function clickOn(page, address) {
  await page.click(`#plan text[data-address="${address}"]`);
  await idle(page);
}

// With the keyboard.
export async function find(page, name) {
  if (!(await page.evaluate(() => document.activeElement.id === "search"))) await page.keyboard.press("/");
  await page.keyboard.type(name);
  await page.keyboard.press("Enter");
  await idle(page);
}
