// Drawing on the plan, against the real server.
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { after, afterEach, test } from "node:test";
import { Folder, clickOn, closeAll, closePages, find, fromRoot, idle, mode, press, serve, textOf, verdictIs, workbench } from "./support.js";

afterEach(closePages);
after(closeAll);

const junction = textOf("schemes/double_junction.yaml");

test("the double junction is drawn from nothing with the mouse, and gets safe tables", async (context) => {
  const folder = new Folder();
  const { page, troubles } = await workbench(folder, "junction.yaml");
  assert.ok(!existsSync(folder.path("junction.yaml")));
  let clicks = 0;
  const use = async (tool, ...tracks) => {
    await press(page, tool);
    for (const track of tracks) await clickOn(page, `track/T${track}`);
    clicks += 1 + tracks.length;
  };
  await use("New line");
  await use("New line");
  await use("Extend", 3, 7, 8, 9, 6, 11, 12, 13, 14, 15);
  // The second line is now 4 5 6 11 12 13 14 15 16, and its trains run from right to left.
  await use("Entry", 16, 4);
  await use("Exit", 4, 16);
  await use("Crossover", 7, 12);
  await use("Turnout →", 13, 11);
  await use("Extend", 17, 19, 18, 21);
  await use("Exit", 20);
  await use("Entry", 22);
  await use("Signal →", 1, 2, 8, 17);
  await use("← Signal", 16, 15, 6, 22, 21);
  await use("Derive tables");
  await verdictIs(page, "safe");
  context.diagnostic(`${clicks} clicks`);
  const shape = (text) => ({
    routes: [...text.matchAll(/\{signal: .*/g)].map(([row]) => row.match(/clear: ([^,}]*)/)?.[1].split(" ").length ?? 0).sort(),
    tracks: text.split("lines:")[1].split("entries")[0].match(/\w+/g).length,
  });
  assert.deepEqual(shape(folder.read("junction.yaml")), shape(folder.run("derive", fromRoot("schemes/double_junction.yaml"), "--scheme-format", "3").stdout));
  assert.deepEqual(troubles, []);
});

test("each other tool draws what it says, and undoing all of it leaves no file", async () => {
  const folder = new Folder();
  const { page, troubles } = await workbench(folder, "s.yaml");
  const use = async (tool, address, expected) => {
    if (await page.getByRole("button", { name: tool, exact: true }).getAttribute("aria-pressed") !== "true") await press(page, tool);
    await find(page, address);
    assert.match(folder.read("s.yaml"), expected);
  };
  await press(page, "New line");
  for (const track of [4, 5, 6, 7]) await use("Split", "T2", new RegExp(`T2, T${track}`));
  await use("Loop", "T2", /P2: \{track: T10, toe: T7, normal: T2, reverse: T9\}/);
  await use("Swap legs", "P2", /P2: \{track: T10, toe: T7, normal: T9, reverse: T2\}/);
  await use("Diamond", "T7", /T7: \[\{between: \[T10, T6\]\}, \{between: \[T11, T12\]\}\]/);
  await use("Slip", "T5", /between: \[T6, T14\], normal: P3, reverse: P4/);
  await use("Trap →", "T9", /toe: T8, normal: trap, reverse: T10/);
  await use("Crossing", "T4", /LC1: \[T4\]/);
  await use("Turnback", "T12", /turnbacks: \[T12\]/);
  await use("Remove", "LC1", /^(?![^]*LC1)/);
  await use("Remove", "P5", /^(?![^]*trap)/);
  await press(page, "Crossover");
  await find(page, "T1");
  await find(page, "T4");
  assert.match(await page.innerText("#notice"), /plain track with a neighbour on each side/);
  while (await page.getByRole("button", { name: "Undo" }).isEnabled()) await press(page, "Undo");
  assert.ok(!existsSync(folder.path("s.yaml")));
  await press(page, "Redo");
  assert.match(folder.read("s.yaml"), /T1, T2, T3/);
  assert.deepEqual(troubles, []);
});

test("tables are replaced only once that is confirmed, and their comments stay", async () => {
  const folder = new Folder({ "s.yaml": junction.replace("clear: AE}", "clear: AE}  # checked") });
  const { page } = await workbench(folder, "s.yaml");
  await mode(page, "Draw");
  await press(page, "Derive tables");
  assert.match(folder.read("s.yaml"), /16A/);
  await press(page, "Replace them");
  await verdictIs(page, "safe");
  assert.doesNotMatch(folder.read("s.yaml"), /16A/);
  assert.match(folder.read("s.yaml"), /# \* marks flank protection[^]*# checked[^]*# A route's lock|# \* marks[^]*# A route's lock[^]*# checked/);
});

test("a crossover is removed with both of its points", async () => {
  const folder = new Folder({ "s.yaml": junction.split("# * marks")[0] });
  const { ask } = await serve(folder, "s.yaml");
  const before = folder.read("s.yaml");
  await ask({ ask: "draw", stroke: { tool: "crossover", track: "AD", other: "BU" } });
  assert.match(folder.read("s.yaml"), /\[AD, BU\]/);
  await ask({ ask: "draw", stroke: { tool: "remove", kind: "point", name: "P2" } });
  assert.equal(folder.read("s.yaml"), before);
});

test("a line is dragged to another row", async () => {
  const { page } = await workbench(new Folder({ "s.yaml": junction }), "s.yaml");
  await mode(page, "Draw");
  const box = (track) => page.locator(`#plan text[data-address="track/${track}"]`).boundingBox();
  const [from, to] = [await box("DP"), await box("CL")];
  assert.ok(from.y > to.y);
  await page.mouse.move(from.x + 5, from.y + 5);
  await page.mouse.down();
  await page.mouse.move(from.x + 5, to.y + 5, { steps: 4 });
  await page.mouse.up();
  await idle(page);
  assert.ok((await box("DP")).y < (await box("CL")).y);
  await verdictIs(page, "safe");
});

test("a new name goes into the scheme and its CSV tables, and stays text", async () => {
  const folder = new Folder({}, "schemes/spreadsheet");
  const { page, troubles } = await workbench(folder, "double_junction.yaml");
  const name = "</script><img/src=x/onerror=alert`1`>";
  await mode(page, "Draw");
  await press(page, "Rename");
  await clickOn(page, "track/Entry3");
  await page.keyboard.type(`${name}\n`);
  await idle(page);
  await clickOn(page, "track/BX");
  await page.keyboard.type("<b>&amp\n");
  await idle(page);
  await verdictIs(page, "safe");
  assert.match(folder.read("control_table.csv"), /<b>&amp/);
  await mode(page, "Panel");
  await find(page, name);
  await find(page, name.slice(0, 9));
  assert.ok((await page.locator("#plan text").allTextContents()).includes(name));
  assert.match(await page.innerText("#tools"), /Train 1 is on <\/script><img/);
  assert.equal(await page.locator("body img, #panes a b").count(), 0);
  assert.deepEqual(troubles, []);
});

test("a name that a workbook has too is not changed, a workbook can be named, and an import is read-only", async () => {
  const folder = new Folder({ "line.yaml": junction.split("control_table")[0], "t.csv": "Route,Signal,Clear\n1A,S1,AA AB\n" }, "schemes/kelderby");
  const before = folder.read("kelderby.yaml");
  const { ask } = await serve(folder, "kelderby.yaml");
  assert.match((await ask({ ask: "rename", kind: "track", name: "DC", to: "DZ" })).error, /workbook/);
  assert.match((await ask({ ask: "derive" })).error, /names a route/);
  assert.equal(folder.read("kelderby.yaml"), before);

  const { page } = await workbench(folder, "line.yaml");
  await page.fill("#control-table", "t.csv");
  await press(page, "Name a workbook");
  await verdictIs(page, "safe");

  const imported = await workbench(new Folder({ "p.ppxml": textOf("tests/data/files/planpro/halt.ppxml") }), "p.ppxml");
  await mode(imported.page, "Draw");
  assert.match(await imported.page.innerText("#tools"), /read-only/);
  assert.match((await imported.ask({ ask: "draw", stroke: { tool: "line" } })).error, /read-only/);
});

// The same layout as people might write it.
const layout = junction.split("# * marks")[0].replace("format: 1", "format: 3");
const STYLES = {
  "with its tables": junction.replace("format: 1", "format: 3"),
  "with CRLF, a byte order mark and comments": `\ufeff${layout.replace(/^( {2}[-PS].*)$/gm, (line, _, at) => `${line}  # note ${at}`).replaceAll("\n", "\r\n")}`,
  "in blocks and plain text": `# head
format: 3
lines:
- - In   # the edge
  - "A"
  - B
  - 'C'
  - Out
- W X Y Z # second
entries: In W
exits:
  - Out  # east
  - Z
signals:
  S1:
    from: In  # berth
    to: A
# tail`,
  "as JSON": JSON.stringify({ format: 3, lines: [["In", "A", "B", "C", "Out"]], entries: ["In"], exits: ["Out"] }),
};

function randomFrom(seed) {
  return (count) => {
    seed = (Math.imul(seed, 1103515245) + 12345) >>> 0;
    return (seed >>> 8) % count;
  };
}

const TOOLS = ["line", "extend", "extend", "join", "split", "split", "turnout", "crossover", "loop", "diamond", "slip", "trap", "signal", "signal", "crossing", "mark", "swap", "move", "remove", "rename"];

function randomEdit(random, things, count) {
  const any = (list) => list[random(list.length)];
  const named = (kind) => any(things.filter((thing) => thing.kind === kind))?.name ?? "none";
  const [tool, track, thing, right] = [any(TOOLS), named("track"), any(things), random(2) === 0];
  if (tool === "rename") return { ask: "rename", kind: thing.kind, name: thing.name, to: any(["N", "0", "Öst:", "<i>", "no#", "it's"]) + count };
  const fields = {
    line: {}, join: { track, other: named("track") }, crossover: { track, other: named("track") }, turnout: { track, right }, trap: { track, right },
    signal: { track, right }, mark: { track, role: any(["entry", "exit", "start", "turnback"]) }, swap: { point: named("point") },
    move: { track, rows: any([-2, -1, 1]) }, remove: { kind: thing.kind, name: thing.name },
  };
  return { ask: "draw", stroke: { tool, ...(fields[tool] ?? { track }) } };
}

for (const [index, [style, text]] of Object.entries(STYLES).entries()) {
  test(`after each random edit of a file ${style}, it reads back as the plan that is shown, and undo restores its bytes`, async () => {
    const folder = new Folder({ "s.yaml": text });
    const [{ ask, settled }, random] = [await serve(folder, "s.yaml", "--timeout", "1"), randomFrom(index + 1)];
    const bytes = () => readFileSync(folder.path("s.yaml"));
    const comments = () => folder.read("s.yaml").match(/(^|\s)# .*/gm)?.map((own) => own.trim()) ?? [];
    const [written, done] = [comments(), new Set()];
    for (let count = 0; count < 40 * (process.env.IXLCHECK_SEEDS ?? 1); count += 1) {
      const { things } = JSON.parse((await settled()).view.page.match(/id="scene"[^>]*>(.*)<\/script>/)[1]);
      const [before, edit] = [bytes(), randomEdit(random, things, count)];
      const answer = await ask(edit);
      const about = `${JSON.stringify([edit, answer])}\n${before}`;
      if (answer.status !== 200 || !answer.written.length) {
        // What a table names cannot be removed.
        const isMiswritten = /not valid YAML|duplicate key/.test(answer.error) || /unknown/.test(answer.error) && edit.stroke?.tool !== "remove";
        assert.ok([200, 422].includes(answer.status) && !isMiswritten, about);
        assert.deepEqual(bytes(), before, about);
        continue;
      }
      const [drawn, { view }] = [bytes(), await settled()];
      assert.notEqual(view.stage, "broken", about);
      assert.ok(view.page.includes(folder.run("draw", "s.yaml").stdout.trim()), about);
      assert.deepEqual(comments(), written, about);
      assert.equal(/[^\r]\n/.test(String(drawn)), /[^\r]\n/.test(text), about);
      await ask({ ask: "undo" });
      assert.deepEqual(bytes(), before, about);
      await ask({ ask: "redo" });
      assert.deepEqual(bytes(), drawn, about);
      done.add(edit.stroke?.tool ?? edit.ask);
    }
    assert.ok(done.size >= 8, String([...done]));
  });
}
