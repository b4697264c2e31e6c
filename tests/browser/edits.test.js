// Edits that could change more, or less, than was asked.
import assert from "node:assert/strict";
import { after, afterEach, test } from "node:test";
import { Folder, closeAll, closePages, replaced, serve, textOf } from "./support.js";

afterEach(closePages);
after(closeAll);

const line = "format: 3\nlines: [[In, A, B, Out]]\nentries: [In]\nexits: [Out]\nsignals:\n  1: {from: In, to: A}\n";
const rename = (kind, name, to) => ({ ask: "rename", kind, name, to });

async function opened(files) {
  const folder = new Folder(files);
  return { folder, ...(await serve(folder, "s.yaml")) };
}

async function assertRefused(files, request, why) {
  const { folder, ask } = await opened(files);
  assert.match((await ask(request)).error, why);
  for (const [name, text] of Object.entries(files)) assert.equal(folder.read(name), text);
}

test("a new name leaves figures that look like the old one", async () => {
  const scheme = `${textOf("schemes/double_junction_braking.yaml").replaceAll("P101", "100")}positions: {AC: [100, 0]}\n`;
  const { folder, ask } = await opened({ "s.yaml": scheme });
  assert.equal((await ask(rename("point", "100", "130"))).status, 200);
  assert.equal(folder.read("s.yaml").split("\nbraking:")[1], scheme.split("\nbraking:")[1]);
  assert.equal((await ask(rename("track", "AC", "XC"))).status, 200);
  assert.equal(folder.read("s.yaml").split("\nbraking:")[1], scheme.split("\nbraking:")[1].replaceAll("AC", "XC"));
});

test("a new name leaves a table's title and remarks", async () => {
  const table = "Issue 1,,,\nRoute,Signal,Clear,Remarks\nR1,1,A B,A train waits 1 minute\n";
  const { folder, ask } = await opened({ "s.yaml": `${line}control_table: c.csv\n`, "c.csv": table });
  await ask(rename("track", "A", "TA"));
  await ask(rename("signal", "1", "5"));
  assert.equal(folder.read("c.csv"), replaced(table, "R1,1,A B", "R1,5,TA B"));
});

test("a name of several words can become another", async () => {
  const { folder, ask } = await opened({ "s.yaml": `${line}level_crossings: {Mill Lane: [B]}\n` });
  await ask(rename("crossing", "Mill Lane", "Mill Road"));
  assert.match(folder.read("s.yaml"), /\{Mill Road: \[B\]\}/);
});

test("nothing is renamed while the tables cannot be read", () =>
  assertRefused({ "s.yaml": `${line}control_table: c.csv\n`, "c.csv": "Route,Signal,Clear\nR1,1,A Q\n" }, rename("track", "A", "Z"), /cannot be read/));

test("tables are not derived under a principle that names a route", () =>
  assertRefused({ "s.yaml": `${line}control_table: {R: {signal: 1, clear: A B}}\nprinciples: [{possible: R proceed}]\n` }, { ask: "derive" }, /names a route/));

test("good tables do not go for a sheet that cannot be read", () =>
  assertRefused({ "s.yaml": `${line}control_table: {R: {signal: 1, clear: A B}}\n`, "c.csv": "nonsense\n" }, { ask: "name-tables", control: "c.csv" }, /c\.csv/));

test("a comment within brackets stays, or the edit is refused", async () => {
  const { folder, ask } = await opened({ "s.yaml": `${line}control_table: {\n  # checked\n  R: {signal: 1, clear: A B}, # kept\n }\n`, "c.csv": "Route,Signal,Clear\nR,1,A B\n" });
  assert.equal((await ask({ ask: "name-tables", control: "c.csv" })).status, 200);
  assert.match(folder.read("s.yaml"), /# checked\n# kept/);
  const signals = `${line.split("signals")[0]}signals: {S1: {from: In, to: A}, S2: {from: A, # sighted\n   to: B}}\n`;
  await assertRefused({ "s.yaml": signals }, { ask: "draw", stroke: { tool: "remove", kind: "signal", name: "S2" } }, /not safe to change/);
});

test("coupled points keep their group's name, are held by both tracks, and go together", async () => {
  const scheme = `format: 3
track_locking: true
lines: [[I1, A, B, C, O1], [I2, D, E, F, O2], [B, E]]
entries: [I1, I2]
exits: [O1, O2]
points:
  P1A: {track: B, toe: A, normal: C, reverse: E}
  P1B: {track: E, toe: F, normal: D, reverse: B}
coupled: {P1: P1A P1B}
`;
  const { folder, ask, settled } = await opened({ "s.yaml": scheme });
  assert.match((await settled()).view.page.match(/data-row="point\/P1A".*?<\/tr>/s)[0], /track\/E/);
  await ask({ ask: "draw", stroke: { tool: "turnout", track: "C", right: true } });
  assert.match(folder.read("s.yaml"), /P2: \{track: C/);
  assert.equal((await ask({ ask: "draw", stroke: { tool: "remove", kind: "point", name: "P1A" } })).status, 200);
  assert.doesNotMatch(folder.read("s.yaml"), /P1|coupled/);
});

test("a file with nothing but a comment is drawn on, below it", async () => {
  const { folder, ask } = await opened({ "s.yaml": "# To be drawn" });
  await ask({ ask: "draw", stroke: { tool: "line" } });
  assert.match(folder.read("s.yaml"), /^# To be drawn\nformat: 3\n/);
});
