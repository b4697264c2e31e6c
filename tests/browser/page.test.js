// What the report and the workbench share: picking, searching, links and the key.
import assert from "node:assert/strict";
import { after, afterEach, test } from "node:test";
import { Folder, clickOn, closeAll, closePages, find, fromRoot, replaced, reportOf, textOf, visit } from "./support.js";

afterEach(closePages);
after(closeAll);

const kelderby = (options) => reportOf(new Folder({}, "schemes/kelderby"), ["kelderby.yaml"], options);
const report = (text, options) => reportOf(new Folder({ "s.yaml": text }), ["s.yaml"], options);
const junction = textOf("schemes/double_junction.yaml");
const texts = (page, selector) => page.locator(selector).allTextContents();
const marksListed = (page) => page.$$eval("#marks li:not([hidden])", (items) => items.map((item) => item.dataset.mark));

// Whether it is what a click on its middle would hit.
const isInSight = (page, selector) => page.$eval(selector, (element) => {
  const { left, top, width, height } = element.getBoundingClientRect();
  return element.contains(document.elementFromPoint(left + Math.min(width / 2, 20), top + Math.min(height / 2, 8)));
});

test("a picked route shows its points as it sets them, each kind of protection, and its rivals", async () => {
  const { page, troubles } = await kelderby();
  await find(page, "3C(M)");
  const locked = await texts(page, "#plan .locked");
  assert.ok(["101A R", "101B R", "102A N", "110A R"].every((point) => locked.includes(point)), String(locked));
  assert.equal(await page.locator("#plan .flank").count(), 2);
  assert.ok(await page.locator("#plan .direction").count() > 3);
  await find(page, "3B(M)");
  assert.ok((await marksListed(page)).join().match(/chosen,overlap,approach.*held/));
  assert.ok(await isInSight(page, "#picked .argument"));
  assert.match(await page.innerText("#picked .rivals"), /reverse 101\s+6A\(M\) 8A\(M\)/);
  assert.doesNotMatch(await page.textContent("#arguments"), /see the verdict|does not apply/);
  await page.click("#picked .rivals a[href$='/reverse'] >> nth=0");
  assert.ok(await isInSight(page, ".meant"));
  assert.deepEqual(troubles, []);
});

for (const scheme of ["schemes/figure_of_eight.yaml", "schemes/kelderby/kelderby.yaml", "tests/data/hard/station.routelock.yaml"]) {
  for (const width of [1280, 420]) {
    test(`each route of ${scheme} comes wholly into view at ${width} px, and the page does not scroll`, async () => {
      const { page } = await reportOf(new Folder(), [fromRoot(scheme)], { viewport: { width, height: 800 } });
      const faults = await page.evaluate(async () => {
        const found = [];
        for (const link of [...document.querySelectorAll("#routes tbody th a")].slice(0, 50)) {
          link.click();
          await new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)));
          const [frame, route] = ["#viewport", "#plan .chosen"].map((part) => document.querySelector(part).getBoundingClientRect());
          const isWithin = route.left >= frame.left && route.right <= frame.right && route.top >= frame.top && route.bottom <= frame.bottom;
          const name = link.getBoundingClientRect();
          const isNamed = link.closest("th").contains(document.elementFromPoint(name.left + 3, name.top + 6));
          if (!isWithin || !isNamed || document.documentElement.scrollWidth > innerWidth) found.push(link.textContent);
        }
        return found;
      });
      assert.deepEqual(faults, []);
    });
  }
}

test("a route is drawn across the cut of a loop", async () => {
  const ring = `format: 1
lines: [[A, B, C, D, A]]
starts: [A]
signals: {S1: {from: A, to: B}}
control_table: {1A: {signal: S1, clear: B C D}}`;
  const { page } = await report(ring);
  await find(page, "1A");
  assert.ok((await page.getAttribute("#plan .chosen", "d")).includes(await page.getAttribute("#plan .ring", "d")));
});

test("headings and the route's name stay in view, and empty columns are left out", async () => {
  const { page } = await kelderby();
  await page.click("#tabs >> text=Routes");
  await page.$eval("#routes", (pane) => pane.scrollTo(5000, 5000));
  assert.ok(await isInSight(page, "#routes thead th:last-child"));
  assert.ok(await isInSight(page, "#routes tbody tr:last-child th"));
  const plain = await report(junction);
  assert.deepEqual(await texts(plain.page, "#routes thead th"), ["Route", "Signal", "Normal", "Reverse", "Clear"]);
});

test("the search finds each kind of thing, and the address keeps the selection", async () => {
  const { page } = await report(junction);
  for (const [name, address] of [["p103", "point/P103"], ["bw2", "track/BW2"], ["S16", "signal/S16"], ["19", "route/19A"]]) {
    await find(page, name);
    assert.equal(new URL(page.url()).hash, `#${address}`);
    assert.ok(await isInSight(page, `[id="${address}"] th`));
  }
  const again = await visit(page.url());
  assert.match(await again.page.textContent("#picked h2"), /Route 19A/);
  await page.goBack();
  assert.match(await page.textContent("#picked h2"), /Signal S16/);
});

test("a picked point or track lists the routes that set or prove it", async () => {
  const { page } = await report(junction);
  await clickOn(page, "point/P102");
  assert.match(await page.innerText("#picked"), /normal by\s+4A\s+Set and locked reverse by\s+16A\s+Reverse for the flank of\s+3B/);
  await clickOn(page, "track/BX");
  assert.match(await page.innerText("#picked"), /Proved clear by\s+4A 16A/);
});

test("every link leads somewhere, and a fix leads to its cell and its place", async () => {
  for (const { page } of [await kelderby(), await report(textOf("schemes/faulty/early_release.yaml"))]) {
    const lost = await page.$$eval("a[href^='#']", (links) =>
      links.map((link) => link.getAttribute("href").slice(1)).filter((address) => !document.getElementById(address.split("/").slice(0, 2).join("/"))));
    assert.deepEqual(lost, []);
  }
  const { page } = await report(textOf("schemes/faulty/early_release.yaml"));
  await page.click(".fault .fix a.place");
  assert.ok(await isInSight(page, ".meant.blamed"));
  assert.equal(await page.locator("#plan circle.picked, #plan .chosen").count(), 2);
});

test("findings of one kind are folded together, and the one behind the accident comes first", async () => {
  const spare = replaced(textOf("schemes/faulty/early_release.yaml"), "signals:", "signals:\n  X1: {from: AE, to: AD}\n  X2: {from: BZ, to: BY}");
  const { page } = await report(spare);
  await page.click("#tabs >> text=Findings");
  assert.match(await page.innerText("details >> nth=0"), /early-release[^]*Behind the accident/);
  assert.match(await page.innerText("details:not([open])"), /signal-without-route 2$/);
  await page.click("details a.place >> nth=0");
  assert.match(await page.textContent(".meant"), /16A: DR/);
});

test("the key has what is on the plan and no more, and a post's other names are drawn", async () => {
  const [plain, rich] = [await report(junction), await kelderby()];
  for (const [symbol, meaning] of [[".trap", "trap"], [".road", "level crossing"], [".shunt", "shunt signal"], [".buffer", "buffer stop"]]) {
    for (const { page } of [plain, rich]) {
      assert.equal((await page.innerText("#key")).includes(meaning), await page.locator(`#plan ${symbol}`).count() > 0, meaning);
    }
  }
  assert.match(await rich.page.innerText("#key"), /trap/);
  assert.deepEqual(await marksListed(plain.page), []);
  const { page } = await report(replaced(replaced(junction, "format: 1", "format: 2"), "to: AB}", "to: AB, also: S3C}"));
  assert.ok((await texts(page, "#plan text")).includes("S3/S3C"));
});

test("zoom follows the pointer, and survives a step", async () => {
  const { page } = await report(textOf("schemes/faulty/early_release.yaml"));
  const name = page.locator("#plan text[data-address='track/DR']");
  const before = await name.boundingBox();
  await page.mouse.move(before.x + before.width / 2, before.y + before.height / 2);
  for (let turn = 0; turn < 3; turn += 1) await page.mouse.wheel(0, -100);
  await page.waitForFunction((width) => document.querySelector("#plan text[data-address='track/DR']").getBoundingClientRect().width > 1.7 * width, before.width);
  const zoomed = await name.boundingBox();
  assert.ok(Math.abs(zoomed.x + zoomed.width / 2 - before.x - before.width / 2) < 3);
  await page.click("#last");
  assert.equal(Math.round((await name.boundingBox()).width), Math.round(zoomed.width));
});

test("a diff numbers each change at its place, and marks the cause and a removed route", async () => {
  const revised = replaced(replaced(junction, "clear: DR BX BY BZ", "clear: DR BX BZ"), "  17A: {signal: S17, clear: CL}\n", "");
  const { page, troubles } = await reportOf(new Folder({ "old.yaml": junction, "new.yaml": replaced(revised, "clear: AA AB", "clear: AB") }), ["diff", "old.yaml", "new.yaml"]);
  assert.deepEqual((await texts(page, "#plan .badge")).sort(), ["1", "2", "3"]);
  assert.ok(await page.locator("#plan .removed").count() > 0);
  const [cause, track] = await Promise.all(["#plan .badge.cause >> nth=0", "#plan text[data-address='track/AA']"].map((part) => page.locator(part).boundingBox()));
  assert.ok(Math.hypot(cause.x - track.x, cause.y - track.y) < 60);
  await page.click("#changes a.place >> nth=1");
  assert.equal(await page.textContent(".meant del"), "AA");
  assert.deepEqual(troubles, []);
});

test("a sequence chart keeps its names in view, wraps its sentences and marks its ending", async () => {
  const { page } = await reportOf(new Folder(), ["protocol", fromRoot("schemes/protocol/two_trains.yaml"), "--lose", "1"], { viewport: { width: 1280, height: 200 } });
  await page.$eval(".sequence", (chart) => {
    chart.scrollIntoView();
    chart.scrollTo(0, 5000);
  });
  assert.ok(await page.$eval(".sequence", (chart) => chart.scrollTop > 0));
  assert.ok(await isInSight(page, ".parties"));
  assert.deepEqual(await page.$$eval(".sequence li", (items) => items.filter((item) => item.scrollHeight > item.clientHeight + 1 || item.scrollWidth > item.clientWidth).length), 0);
  assert.equal(await page.locator(".sequence .ending").count(), 2);
});

test("the braking and headway pages lead with the result, and their charts name what the text does", async () => {
  const narrow = { viewport: { width: 420, height: 800 } };
  const braking = await reportOf(new Folder(), ["braking", fromRoot("schemes/double_junction_braking.yaml")], narrow);
  assert.match(await braking.page.textContent("h1"), /every train can stop/);
  const [, , , speed, needed] = await texts(braking.page, "table >> nth=0 >> tbody tr >> nth=0 >> td");
  assert.ok((await braking.page.textContent("#chart1")).includes(`needs ${needed} from ${speed}`));
  const headway = await reportOf(new Folder(), ["headway", fromRoot("schemes/format2/moving_block.yaml"), "--routes", "1A 3A 5A"], narrow);
  const [, seconds, route] = (await headway.page.textContent("header")).match(/Fixed block: ([\d.]+ s).*?block of route (\S+) is/);
  assert.deepEqual(await texts(headway.page, ".chart >> nth=0 >> .named"), [`critical: the block of ${route}`, seconds]);
  for (const { page } of [braking, headway]) assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
});
