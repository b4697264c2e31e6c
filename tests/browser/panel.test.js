// The signaller's panel, against the real server.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, afterEach, test } from "node:test";
import { Folder, clickOn, closeAll, closePages, find, idle, mode, press, replaced, textOf, verdictIs, workbench } from "./support.js";

afterEach(closePages);
after(closeAll);

const junction = textOf("schemes/double_junction.yaml");
const faulty = textOf("schemes/faulty/early_release.yaml");
const greens = (page) => page.$$eval("#plan .signal.green", (signals) => signals.length);
const trainTrack = (page) => page.getAttribute("#plan .train", "data-track");

async function panel(text, options) {
  const folder = new Folder({ "s.yaml": text });
  const opened = await workbench(folder, "s.yaml", options);
  await mode(opened.page, "Panel");
  return { ...opened, folder };
}

async function clickEach(page, ...addresses) {
  for (const address of addresses) await clickOn(page, address);
}

test("a route is set by its signal and its exit, is cancelled, and all of it is undone", async () => {
  const { page, troubles } = await panel(junction);
  await clickOn(page, "signal/S3");
  assert.equal(await page.locator("#plan .offered").count(), 2);
  await clickOn(page, "signal/S17");
  assert.match(await page.innerText(".holder"), /Route 3B: proceed at S3; points P101 reverse/);
  assert.ok((await page.locator("#plan .locked").allTextContents()).includes("P104 R"));
  await press(page, "Cancel 3B");
  assert.equal(await greens(page), 0);
  await press(page, "Undo");
  assert.equal(await greens(page), 1);
  await press(page, "Undo");
  assert.deepEqual([await greens(page), await page.isDisabled("#tools >> text=Undo")], [0, true]);
  assert.deepEqual(troubles, []);
});

test("a refusal gives every reason, with its cells and what is in the way", async () => {
  const { page } = await panel(junction);
  await clickEach(page, "signal/S16", "signal/S2", "track/Entry2", "signal/S8", "signal/S4", "track/Entry2", "track/BU");
  assert.match(await page.innerText(".refused"), /S4 is at red/);
  await clickEach(page, "signal/S8", "signal/S4");
  assert.match(await page.innerText(".refused"), /8A's clear BU: train 1 is on BU\.\s+s\.yaml:\d+:\d+/);
  await clickEach(page, "signal/S3", "signal/S17", "signal/S4", "signal/S2");
  const reasons = await page.locator(".refused li").allInnerTexts();
  assert.equal(reasons.length, 5);
  assert.ok(reasons.some((reason) => /4A's normal P102: route 16A holds reverse P102/.test(reason)), String(reasons));
  await page.click(".refused a.place >> nth=1");
  assert.match(await page.textContent(".meant"), /P101 P102/);
});

test("all of it can be done by keyboard", async () => {
  const { page } = await panel(replaced(junction, "points: routed", "points: keyed"));
  for (const name of ["P101", "Entry1", "S1", "S3", "Entry1"]) await find(page, name);
  assert.equal(await trainTrack(page), "AA");
  assert.ok((await page.locator("#plan .point-name").allTextContents()).includes("P101 R"));
  await page.keyboard.press("Control+z");
  await idle(page);
  assert.equal(await trainTrack(page), "Entry1");
  for (let tabs = 0; await page.evaluate(() => document.activeElement.textContent) !== "Move on"; tabs += 1) {
    assert.ok(tabs < 20);
    await page.keyboard.press("Tab");
  }
  await page.keyboard.press("Enter");
  await idle(page);
  assert.deepEqual([await trainTrack(page), await page.evaluate(() => document.activeElement.textContent)], ["AA", "Move on"]);
});

test("sections and overlaps are shown as held, a timer runs, a lever is keyed and a train turns", async () => {
  const { page } = await panel(`format: 3
lines: [[In, A, B, C]]
entries: [In]
exits: [In]
turnbacks: [B]
levers: {D: {}}
route_locking: sectional
signals: {S1: {from: In, to: A}, S3: {from: B, to: C, type: stop}, S2: {from: B, to: A}}
control_table:
  1A: {signal: S1, clear: A B, overlap: C, overlap_release: B occupied for 60 s}
  2A: {signal: S2, clear: A}`);
  await clickEach(page, "point/D", "track/In", "signal/S1", "signal/S3");
  assert.equal(await page.textContent("#plan .point-name"), "D R");
  assert.match(await page.innerText(".holder"), /sections A and B; overlap C/);
  assert.equal(await page.locator("#plan .section, #plan .overlap").count(), 2);
  await press(page, "Move on");
  await press(page, "Front only");
  assert.match(await page.innerText("[data-train]"), /on A and B/);
  await press(page, "Rear leaves A");
  await press(page, "Let the timer run on B");
  assert.match(await page.innerText(".holder"), /sections B\./);
  await press(page, "Turn");
  assert.match(await page.innerText(".steps li >> nth=0"), /changes direction on B/);
});

test("the panel takes over from a step, and an accident by hand is told, blamed and saved as a log", async () => {
  const folder = new Folder({ "s.yaml": faulty });
  const { page, troubles } = await workbench(folder, "s.yaml");
  await page.click(".fault li b >> nth=6");
  await press(page, "Take over from here");
  assert.deepEqual([await trainTrack(page), await page.locator(".steps li").count()], ["DR", 7]);
  await clickEach(page, "signal/S4", "signal/S2");
  await press(page, "Move on");
  assert.match(await page.innerText(".happened"), /Train 1 derails on BX/);
  assert.match(await page.innerText(".happened .fix"), /release 16A's lock on P102 on BX cleared/);
  const [saved] = await Promise.all([page.waitForEvent("download"), press(page, "Save as log")]);
  folder.write("run.csv", readFileSync(await saved.path()));
  assert.equal(folder.run("monitor", "s.yaml", "run.csv").status, 1);

  folder.write("s.yaml", junction);
  await verdictIs(page, "safe");
  await page.waitForSelector("#notice >> text=The run ends after step 7");
  assert.deepEqual(troubles, []);
});

test("it takes over from the run of a principle", async () => {
  const scheme = `${replaced(junction, "format: 1", "format: 3")}principles:\n  - never: 1A proceed; 8A proceed\n`;
  const { page } = await workbench(new Folder({ "s.yaml": scheme }), "s.yaml");
  await page.click("#last");
  await press(page, "Take over from here");
  assert.equal(await page.locator(".holder").count(), 2);
});

test("a train goes through a moving-block area by what the centre offers", async () => {
  const { ask } = await workbench(new Folder({ "s.yaml": textOf("schemes/format2/moving_block.yaml") }), "s.yaml");
  const routes = textOf("schemes/format2/moving_block.yaml").split("control_table:")[1].matchAll(/^ {2}(\w+): +\{signal/gm);
  const requests = [...routes].map(([, name]) => ["request", name]);
  let view = await ask({ ask: "panel", run: [] });
  view = await ask({ ask: "panel", run: [], action: view.offers[0].action });
  for (let round = 0; view.trains.length; round += 1) {
    assert.ok(round < 60, JSON.stringify(view.run));
    const offers = [...view.offers, ...view.trains[0].offers].map(({ action }) => action).filter(([verb]) => !["enter", "stretch", "turn"].includes(verb));
    for (const action of [...requests, ...offers]) view = await ask({ ask: "panel", run: view.run, action });
  }
  assert.ok(view.run.some(([verb]) => verb === "advance"));
});

test("undoing goes on back after a save has cut the run short", async () => {
  const loop = textOf("schemes/passing_loop.yaml");
  const { page, folder } = await panel(loop);
  for (const route of ["1A", "3A", "7A"]) await find(page, route);
  folder.write("s.yaml", replaced(loop, "conflicts: 4B 2A", "conflicts: 4B 2A 1A"));
  await page.waitForSelector("#notice >> text=The run ends after step 2");
  await press(page, "Undo");
  assert.equal(await page.locator("#tools .steps li").count(), 1);
});
