// The workbench follows the files, and never shows a stale verdict as current.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, renameSync, rmSync, utimesSync } from "node:fs";
import { after, afterEach, test } from "node:test";
import { pathToFileURL } from "node:url";
import { Folder, clickOn, closeAll, closePages, find, mode, press, replaced, textOf, verdictIs, workbench } from "./support.js";

afterEach(closePages);
after(closeAll);

const safe = textOf("schemes/double_junction.yaml");
const unsafe = textOf("schemes/faulty/early_release.yaml");

// From now on, each verdict that the page shows as current, with the name of its scheme.
async function recordVerdicts(page) {
  await page.evaluate(() => {
    window.shown = [];
    const note = () => document.body.classList.contains("current") && window.shown.push(document.querySelector("#verdict h1").textContent);
    new MutationObserver(note).observe(document.body, { attributes: true, childList: true });
  });
  return async () => [...new Set(await page.evaluate(() => window.shown))];
}

// LibreOffice opens one file and saves it over another, with its lock file and its renaming.
function saveWithLibreOffice(folder, source, kind) {
  const profile = `-env:UserInstallation=${pathToFileURL(folder.path("profile"))}`;
  const run = spawnSync("soffice", [profile, "--headless", "--convert-to", kind, "--outdir", folder.root, source.path("tables.csv")]);
  assert.equal(run.status, 0, String(run.error ?? run.stderr));
}

const line = "format: 1\nlines: [[In, A, B, Out]]\nentries: [In]\nexits: [Out]\nsignals: {S1: {from: In, to: A}}\n";

test("a save by LibreOffice is followed, and the fix names the sheet, the cell and the new text", async () => {
  const [folder, source] = [new Folder({ "s.yaml": `${line}control_table: tables.xlsx\n` }), new Folder({ "tables.csv": "Route,Signal,Clear\n1A,S1,A B\n" })];
  saveWithLibreOffice(folder, source, "xlsx");
  const { page, troubles } = await workbench(folder, "s.yaml");
  await verdictIs(page, "safe");
  source.write("tables.csv", "Route,Signal,Clear\n1A,S1,A\n");
  saveWithLibreOffice(folder, source, "xlsx");
  await verdictIs(page, "unsafe");
  await mode(page, "Mend");
  await page.waitForSelector(".cells");
  assert.deepEqual(await page.locator(".cells td").allTextContents(), ["tables", "C2", "A", "A B"]);
  assert.equal(await page.getByRole("button", { name: "Apply the fix" }).count(), 0);
  assert.deepEqual(troubles, []);
});

test("a save in Excel's way is followed, and its half-written file is stale", async () => {
  const folder = new Folder({}, "schemes/kelderby");
  const [{ page }, workbook] = [await workbench(folder, "kelderby.yaml"), readFileSync(folder.path("tables.xlsx"))];
  await verdictIs(page, "safe");
  folder.write("~$tables.xlsx", "owner");
  folder.write("tables.xlsx", workbook.subarray(0, 3000));
  await page.waitForSelector("#problems:not([hidden])");
  assert.match(await page.textContent("#verdict h1"), /STALE/);
  folder.write("5A3B1000", workbook);
  renameSync(folder.path("tables.xlsx"), folder.path("7C21E4F0.tmp"));
  renameSync(folder.path("5A3B1000"), folder.path("tables.xlsx"));
  rmSync(folder.path("7C21E4F0.tmp"));
  await verdictIs(page, "safe");
});

test("a broken file shows its errors beside the last good plan, and mending it keeps the view", async () => {
  const folder = new Folder({ "s.yaml": safe });
  const { page, ask, troubles } = await workbench(folder, "s.yaml");
  await find(page, "3B");
  await page.click("#zoom-in");
  const view = () => page.getAttribute("#plan", "viewBox");
  const before = await view();
  folder.write("s.yaml", replaced(safe, "clear: AA AB", "clear: AA AQ"));
  await page.waitForSelector("#problems:not([hidden])");
  assert.match(await page.innerText("#problems"), /s\.yaml:\d+:\d+\s+unknown track AQ/);
  assert.match(await page.textContent("#verdict h1"), /SAFE.*STALE/);
  assert.doesNotMatch(await page.title(), /SAFE/);
  assert.ok(await page.isVisible("#plan .chosen"));
  for (const request of [{ ask: "report" }, { ask: "panel", run: [] }, { ask: "draw", stroke: { tool: "line" } }]) assert.equal((await ask(request)).status, 422);
  folder.write("s.yaml", replaced(safe, "clear: AA AB", "clear: AA AB AC"));
  await verdictIs(page, "safe");
  assert.ok(await page.isHidden("#problems"));
  assert.equal(await view(), before);
  assert.match(await page.textContent("#picked h2"), /Route 3B/);
  assert.ok(await page.isVisible("#routes .selected"));
  assert.deepEqual(troubles, []);
});

test("of saves in quick succession the last one counts, and each verdict goes with its own file", async () => {
  const folder = new Folder({ "s.yaml": safe });
  const { page } = await workbench(folder, "s.yaml");
  const shown = await recordVerdicts(page);
  for (const [count, pause] of [0, 5, 20, 40, 80, 0].entries()) {
    const [text, name] = count % 2 ? [unsafe, `bad${count}`] : [safe, `good${count}`];
    folder.write("s.yaml", text.replace(/^name: .*/m, `name: ${name}`));
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
  await page.waitForSelector("body.current #verdict.unsafe >> text=bad5");
  assert.ok((await shown()).every((heading) => /^(good\d: SAFE|bad\d: UNSAFE)|being checked/.test(heading)), String(await shown()));
  assert.match((await shown()).at(-1), /bad5/);
});

// In ticks of the system's clock.
const workDoneBy = (server) => readFileSync(`/proc/${server.pid}/stat`, "utf8").split(") ")[1].split(" ").slice(11, 13).join();

test("a save in the middle of a check cancels it, and no earlier SAFE is current meanwhile", async () => {
  const folder = new Folder({ "s.yaml": safe }, "schemes/kelderby");
  const { page, server } = await workbench(folder, "s.yaml");
  const shown = await recordVerdicts(page);
  // Each of these takes a proof of its own, so that the check would last many minutes.
  folder.write("s.yaml", replaced(folder.read("kelderby.yaml"), "  - no-deadlock\n", "  - no-deadlock\n".repeat(3000)));
  await page.waitForSelector("#verdict >> text=being checked");
  assert.ok(await page.isVisible("#plan text[data-address='signal/K3']"));
  folder.write("s.yaml", unsafe);
  await verdictIs(page, "unsafe");
  assert.deepEqual((await shown()).filter((heading) => / SAFE/.test(heading)), []);
  for (let looks = 0, before = ""; before !== workDoneBy(server); looks += 1) {
    assert.ok(looks < 200, "the first check goes on");
    before = workDoneBy(server);
    await page.waitForTimeout(300);
  }
});

test("the verdict goes stale when the program stops", async () => {
  const { page, server } = await workbench(new Folder({ "s.yaml": safe }), "s.yaml");
  await verdictIs(page, "safe");
  server.kill();
  await page.waitForSelector("body:not(.current) #stale >> text=stopped answering");
});

test("an edit that races with a save is refused, and nothing is lost", async () => {
  const folder = new Folder({ "s.yaml": safe });
  const { page, ask } = await workbench(folder, "s.yaml");
  await mode(page, "Draw");
  await press(page, "Split");
  const saved = `${safe}# checked by the office\n`;
  await page.route("**/ask?*", (route) => {
    folder.write("s.yaml", saved);
    return route.continue();
  }, { times: 1 });
  await clickOn(page, "track/AE");
  assert.match(await page.innerText("#notice"), /files have changed/);
  assert.equal(folder.read("s.yaml"), saved);

  assert.equal((await ask({ ask: "draw", stroke: { tool: "split", track: "AE" } })).status, 200);
  const later = `${folder.read("s.yaml")}# and again\n`;
  folder.write("s.yaml", later);
  await page.waitForSelector("body.current");
  assert.notEqual((await ask({ ask: "undo" })).status, 200);
  assert.equal(folder.read("s.yaml"), later);
});

test("a fix is shown as a diff, is applied with the comments kept, and is undone", async () => {
  const folder = new Folder({ "s.yaml": unsafe });
  const { page, ask } = await workbench(folder, "s.yaml");
  assert.equal((await ask({ ask: "apply", diff: "another" })).status, 422);
  await mode(page, "Mend");
  assert.match(await page.textContent(".diff ins"), /16A: BX cleared/);
  await press(page, "Apply the fix");
  await verdictIs(page, "safe");
  assert.equal(folder.read("s.yaml"), replaced(unsafe, "16A: DR}", "16A: BX cleared}"));
  await press(page, "Undo the last change");
  assert.equal(folder.read("s.yaml"), unsafe);
});

test("a table that a spreadsheet program has open is not written", async () => {
  const table = "Route,Signal,Clear\r\n1A,S1,A\r\n";
  const folder = new Folder({ "s.yaml": `${line}control_table: t.csv\n`, "t.csv": table, ".~lock.t.csv#": "" });
  const { page } = await workbench(folder, "s.yaml");
  await mode(page, "Mend");
  await press(page, "Apply the fix");
  assert.match(await page.innerText("#notice"), /open in LibreOffice/);
  assert.equal(folder.read("t.csv"), table);
  rmSync(folder.path(".~lock.t.csv#"));
  await press(page, "Apply the fix");
  assert.equal(folder.read("t.csv"), "Route,Signal,Clear\r\n1A,S1,A B\r\n");
});

test("another file of the same length and date is noticed", async () => {
  const folder = new Folder();
  for (const [name, clear] of [["p", "A B"], ["q", "A  "]]) {
    mkdirSync(folder.path(name));
    folder.write(`${name}/s.yaml`, `${line}control_table: {R: {signal: S1, clear: ${clear}}}\n`);
    utimesSync(folder.path(`${name}/s.yaml`), 1000, 1000);
  }
  const { page } = await workbench(folder, "p/s.yaml");
  await verdictIs(page, "safe");
  renameSync(folder.path("p"), folder.path("old"));
  renameSync(folder.path("q"), folder.path("p"));
  await verdictIs(page, "unsafe");
});
