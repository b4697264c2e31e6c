// What the server refuses. Each request goes to the server that the test has started, and to nothing else.
import assert from "node:assert/strict";
import { request } from "node:http";
import { after, afterEach, test } from "node:test";
import { Folder, closeAll, closePages, serve, textOf } from "./support.js";

afterEach(closePages);
after(closeAll);

const junction = textOf("schemes/double_junction.yaml");

function status(url, path, { headers = {}, body } = {}) {
  return new Promise((resolve, reject) => {
    const options = { host: url.hostname, port: url.port, path, headers, method: body === undefined ? "GET" : "POST", agent: false };
    request(options, (response) => resolve(response.resume().statusCode)).on("error", reject).end(body);
  });
}

test("a request needs the token, and the workbench's own Host and Origin", async () => {
  const folder = new Folder({ "s.yaml": junction });
  const { url, settled } = await serve(folder, "s.yaml");
  const asking = `/ask${url.search}&revision=${(await settled()).revision}`;
  const [own, body] = [{ origin: url.origin }, JSON.stringify({ ask: "draw", stroke: { tool: "line" } })];
  assert.equal(url.hostname, "127.0.0.1");
  for (const path of ["/", "/news", "/?token=", `/?token=${"0".repeat(32)}`, `/${url.search.slice(0, -1)}`]) assert.equal(await status(url, path), 403, path);
  assert.equal(await status(url, asking.replace("token=", "other="), { headers: own, body }), 403);
  for (const host of ["example.invalid", `example.invalid:${url.port}`, "127.0.0.1:1"]) {
    assert.equal(await status(url, `/${url.search}`, { headers: { host } }), 403);
    assert.equal(await status(url, asking, { headers: { ...own, host }, body }), 403);
  }
  for (const headers of [{}, { origin: "null" }, { origin: "http://example.invalid" }, { origin: "http://127.0.0.1:1" }]) {
    assert.equal(await status(url, asking, { headers, body }), 403);
  }
  assert.equal(await status(url, `/news${url.search}`, { headers: { origin: "http://example.invalid" } }), 403);
  assert.equal(folder.read("s.yaml"), junction);
  assert.deepEqual([await status(url, `/${url.search}`), await status(url, asking, { headers: own, body })], [200, 200]);
  assert.notEqual((await serve(folder, "s.yaml")).url.search, url.search);
});

test("no path leads to a file, and no table may be named outside the scheme's folder", async () => {
  const [folder, outside] = [new Folder({ "s.yaml": junction }), new Folder({ "t.csv": "Route,Signal,Clear\n1A,S1,AA AB\n" })];
  const { url, ask } = await serve(folder, "s.yaml");
  const sideways = `../${outside.root.split("/").at(-1)}/t.csv`;
  for (const path of ["/s.yaml", `/${sideways}`, "/%2e%2e/s.yaml"]) assert.equal(await status(url, path + url.search), 404);
  for (const control of [outside.path("t.csv"), sideways, `t.csv#/../${sideways}`, "s.yaml"]) {
    assert.match((await ask({ ask: "name-tables", control })).error, /within the scheme's folder/);
  }
  assert.equal(folder.read("s.yaml"), junction);
});

test("a body that is too big, or is no request, is refused", async () => {
  const { url, settled, ask } = await serve(new Folder({ "s.yaml": junction }), "s.yaml");
  const asking = `/ask${url.search}&revision=${(await settled()).revision}`;
  const padded = (bytes) => ({ headers: { origin: url.origin }, body: JSON.stringify({ ask: "panel", run: [] }).padEnd(bytes) });
  assert.deepEqual([await status(url, asking, padded(2 ** 20)), await status(url, asking, padded(2 ** 20 + 1))], [200, 413]);
  const odd = [7, { ask: "nothing" }, { ask: "panel", run: [], more: 1 }, { ask: "panel", run: [], action: ["advance", "AA", "AB", "0"] }, { ask: "blame", run: [] }];
  for (const body of odd) assert.equal((await ask(body)).status, 422, JSON.stringify(body));
  assert.equal((await ask({ ask: "panel", run: [] }, "earlier")).status, 409);
});

test("--port picks the port, and says so if that is taken", async () => {
  const folder = new Folder({ "s.yaml": junction });
  const { url, server } = await serve(folder, "s.yaml");
  const second = folder.run("open", "s.yaml", "--no-browser", "--port", url.port);
  assert.deepEqual([second.status, second.stderr.includes(`cannot listen on port ${url.port}`)], [2, true]);
  server.kill();
  await new Promise((resolve) => server.on("exit", resolve));
  assert.equal((await serve(folder, "s.yaml", "--port", url.port)).url.port, url.port);
});
