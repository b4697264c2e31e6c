// The report in headless Chromium.
import assert from "node:assert/strict";
import { basename } from "node:path";
import { after, afterEach, test } from "node:test";
import { Folder, browser, closeAll, closePages, fromRoot, reportOf, textOf } from "./support.js";

const faulty = textOf("schemes/faulty/early_release.yaml");
const open = (scheme, options) => reportOf(new Folder({ "s.yaml": scheme }), ["s.yaml"], options);
afterEach(closePages);
after(closeAll);

async function assertEndsAtTheHazard({ page, troubles, result }, advance) {
  for (const step of result.trace) {
    await advance();
    assert.ok((await page.textContent("#sentence")).endsWith(step.text));
  }
  assert.ok(await page.isDisabled("#next"));
  assert.equal(await page.getAttribute("#plan .train", "data-track"), result.hazard.track);
  const [train, ring] = await Promise.all(["#plan .train", ".accident.now"].map((part) => page.locator(part).boundingBox()));
  assert.ok(train.x > ring.x && train.x + train.width < ring.x + ring.width);
  assert.ok(train.y > ring.y && train.y + train.height < ring.y + ring.height);
  assert.deepEqual(troubles, []);
}

test("stepping to the end leaves the train on the hazard's track", async () => {
  const opened = await open(faulty);
  await assertEndsAtTheHazard(opened, () => opened.page.click("#next"));
  assert.match(await opened.page.textContent(".blamed"), /16A: DR.*Fix: release/);
});

test("a script in a track's name stays text", async () => {
  const name = "</script><script>alert(1)</script>";
  const opened = await open(faulty.replaceAll("BX", name));
  assert.equal(opened.result.hazard.track, name);
  await assertEndsAtTheHazard(opened, () => opened.page.keyboard.press("ArrowRight"));
  assert.ok((await opened.page.locator("#plan text").allTextContents()).includes(name));
});

test("signals, points and locks change with the step", async () => {
  const { page } = await open(faulty);
  const shown = async () => [await page.locator("#plan .signal.green").count(), await page.locator("#plan .locked").allTextContents()];
  assert.deepEqual(await shown(), [0, []]);
  await page.click(".fault li b >> nth=4");
  assert.deepEqual(await shown(), [1, ["P102 R"]]);
});

test("selecting a row lights up its route, and the plan zooms", async () => {
  const { page, troubles } = await open(textOf("schemes/terminus.yaml"));
  await page.click("#tabs >> text=Routes");
  await page.click("#routes tbody th >> nth=2");
  const before = await page.locator("#plan .chosen").boundingBox();
  await page.click("#zoom-in");
  assert.ok((await page.locator("#plan .chosen").boundingBox()).width > 1.2 * before.width);
  assert.deepEqual(troubles, []);
});

test("the trace and the tables can be read without scripts", async () => {
  const { page, result } = await open(faulty, { javaScriptEnabled: false });
  assert.equal(await page.locator(".fault li:visible").count(), result.trace.length);
  assert.equal(await page.locator("button:visible, input:visible").count(), 0);
  assert.equal(await page.locator("#routes tbody tr:visible").count(), 10);
});

test("a plan too big to show whole opens on some track", async () => {
  const { page } = await open(textOf("benches/peers/halt.yaml"), { viewport: { width: 400, height: 300 } });
  const [plan, rail] = await Promise.all(["#viewport", "#s0"].map((part) => page.locator(part).boundingBox()));
  assert.ok(rail.x > plan.x && rail.x < plan.x + plan.width && rail.y > plan.y && rail.y < plan.y + plan.height);
});

// What the browser measures, so that a wrong guess at a letter's width shows.
function crowding() {
  const boxes = [...document.querySelectorAll("#plan text")].map((text) => {
    const { left, right, top, bottom, height } = text.getBoundingClientRect();
    // A line's box is taller than its letters.
    return { name: text.textContent, left, right, top: top + 0.2 * height, bottom: bottom - 0.15 * height };
  });
  const found = boxes.flatMap((a, index) =>
    boxes.slice(0, index).filter((b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom).map((b) => `${a.name} and ${b.name}`));
  const rails = document.querySelectorAll("#plan .rail");
  for (const rail of rails) {
    for (let along = 0, length = rail.getTotalLength(); along < length; along += 3) {
      const { x, y } = rail.getPointAtLength(along).matrixTransform(rail.getScreenCTM());
      found.push(...boxes.filter((box) => box.left < x && x < box.right && box.top < y && y < box.bottom).map((box) => `${box.name} and a rail`));
    }
  }
  return { labels: boxes.length, rails: rails.length, found: [...new Set(found)] };
}

// IXLCHECK_SCHEMES adds further files, between colons.
const plans = ["schemes/double_junction.yaml", "schemes/terminus.yaml", "schemes/figure_of_eight.yaml", "schemes/kelderby/kelderby.yaml",
  "schemes/format2/moving_block.yaml", "tests/data/symbols.yaml", "tests/data/throat.yaml", "tests/data/hard/station.routelock.yaml"];
for (const plan of [...plans.map(fromRoot), ...(process.env.IXLCHECK_SCHEMES?.split(":") ?? [])]) {
  test(`no label touches another or a rail in ${basename(plan)}`, async () => {
    const page = await browser.newPage();
    await page.setContent(new Folder().run("draw", plan).stdout);
    const { labels, rails, found } = await page.evaluate(crowding);
    assert.ok(labels > 5 && rails > 0);
    assert.deepEqual(found, []);
  });
}

test("labels that are too big are seen to touch", async () => {
  const { page } = await open(faulty);
  await page.addStyleTag({ content: ".plan text { font-size: 30px !important }" });
  const { found } = await page.evaluate(crowding);
  assert.ok(found.some((pair) => pair.endsWith("a rail")) && found.some((pair) => !pair.endsWith("a rail")));
});

test("the printed record has every label of a wide plan, and a block to sign", async () => {
  const { page } = await open(textOf("tests/data/hard/station.routelock.yaml"));
  await page.emulateMedia({ media: "print" });
  assert.ok(await page.locator("#viewport").isHidden());
  const [whole, printed] = await Promise.all(["#plan text", "#sheets text"].map((part) => page.locator(part).allTextContents()));
  assert.deepEqual(whole.filter((label) => !printed.includes(label)), []);
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
  assert.ok(await page.getByText("Checked by", { exact: true }).isVisible());
  assert.ok(await page.getByText("Points control table").isVisible());
  assert.ok(!(await page.locator("body").innerText()).includes("`"));
});
