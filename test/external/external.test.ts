// Every address here is that of a server which the test starts on loopback.
import assert from "node:assert/strict";
import http from "node:http";
import { test } from "node:test";
import { isPrivateAddress } from "../../src/external/private-addresses.ts";
import { check, makeSet, start, topic } from "../helpers.ts";

async function serve(t, handle) {
  const requests = [];
  const server = http.createServer((request, response) => {
    requests.push(`${request.method} ${request.url}`);
    handle(request, (status, headers) => response.writeHead(status, headers).end());
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  t.after(() => {
    server.closeAllConnections();
    server.close();
  });
  const host = `127.0.0.1:${server.address().port}`;
  return { requests, host, url: `http://${host}` };
}

const setOf = (urls, external) =>
  makeSet({
    "a.dita": topic("a", urls.map((url) => `<xref href="${url}"/>`).join("\n")),
    ".ditagaterc.json": JSON.stringify({ external }),
  });
const run = (cwd, options) => check({ cwd, paths: ["a.dita"], external: true, cache: false, ...options });
const verdicts = ({ findings }) =>
  findings.map(({ rule, severity, target }) => `${new URL(target).pathname} ${rule} ${severity}`);

test("only 404 and 410 are broken; what cannot be told is unverified", async (t) => {
  const { url, requests } = await serve(t, ({ url: path, method }, answer) => {
    if (path === "/no-head") answer(method === "HEAD" ? 404 : 200);
    else if (path === "/moved" || path === "/loop")
      answer(301, { location: path === "/loop" ? path : "/410" });
    else if (path !== "/silent") answer(Number(path.slice(1)));
  });
  const paths = [
    "/200",
    "/200#again",
    "/no-head",
    "/404",
    "/moved",
    "/403",
    "/429",
    "/500",
    "/loop",
    "/silent",
    "/skip/me",
  ];
  const report = await run(
    setOf(
      paths.map((path) => url + path),
      { allowPrivate: true, retries: 0, timeoutSeconds: 2, ignore: [`${url}/skip/**`] },
    ),
  );
  assert.deepEqual(verdicts(report), [
    "/404 external-broken error",
    "/moved external-broken error",
    ...["/403", "/429", "/500", "/loop", "/silent"].map((path) => `${path} external-unverified info`),
  ]);
  assert.deepEqual(
    requests.filter((request) => /200|skip/.test(request)),
    ["HEAD /200"],
  );
  assert.deepEqual([report.summary.checked, report.summary.skipped.external], [5, 6]);
});

test("a retry waits until Retry-After has passed, and a host gets few requests at a time", async (t) => {
  let [notBefore, early, open, most] = [0, 0, 0, 0];
  const { url } = await serve(t, ({ url: path }, answer) => {
    if (path === "/busy" && notBefore === 0) {
      notBefore = Date.now() + 950;
      answer(429, { "retry-after": "1" });
      return;
    }
    if (path === "/busy" && Date.now() < notBefore) early++;
    most = Math.max(most, ++open);
    setTimeout(() => {
      open--;
      answer(200);
    }, 30);
  });
  const report = await run(
    setOf(
      ["/busy", ..."abcdefgh".split("").map((name) => `/${name}`)].map((path) => url + path),
      { allowPrivate: true, perHost: 2 },
    ),
  );
  assert.deepEqual([report.findings, early, most <= 2], [[], 0, true]);
});

test("loopback is refused unless the rules file allows it, after a redirect too", async (t) => {
  const inner = await serve(t, (_request, answer) => answer(200));
  const outer = await serve(t, (_request, answer) => answer(302, { location: inner.url }));
  const direct = await run(setOf([inner.url, inner.url.replace("127.0.0.1", "localhost")], {}));
  const redirected = await run(setOf([outer.url], { allowPrivate: [outer.host] }));
  const findings = [...direct.findings, ...redirected.findings];
  assert.deepEqual(
    findings.map(({ message }) => message.includes("is a private address")),
    [true, true, true],
  );
  assert.deepEqual([inner.requests, outer.requests], [[], ["HEAD /", "GET /"]]);
});

test("private ranges are known, without any connection", () => {
  assert.deepEqual(
    [
      "10.1.2.3",
      "172.31.0.1",
      "192.168.0.1",
      "169.254.0.1",
      "0.0.0.0",
      "::1",
      "::",
      "::ffff:7f00:1",
      "fd00::1",
      "fe80::1",
    ].filter((address) => !isPrivateAddress(address)),
    [],
  );
  assert.deepEqual(["203.0.113.7", "172.32.0.1", "2001:db8::1"].filter(isPrivateAddress), []);
});

test("results are cached until they expire", async (t) => {
  const { url, requests } = await serve(t, (_request, answer) => answer(200));
  const options = { cache: true, cacheDir: makeSet() };
  const counts = [];
  for (const cacheHours of [1, 1, 0]) {
    await run(setOf([url], { allowPrivate: true, cacheHours }), options);
    counts.push(requests.length);
  }
  assert.deepEqual(counts, [1, 1, 2]);
});

test("proxy variables are honoured", async (t) => {
  const [site, proxy] = [
    await serve(t, (_request, answer) => answer(200)),
    await serve(t, (_request, answer) => answer(410)),
  ];
  const cwd = setOf([`${site.url}/page`], { allowPrivate: true });
  const status = async (env) =>
    (await start(cwd, ["a.dita", "--external", "--no-cache"], { HTTP_PROXY: proxy.url, ...env }).ended)
      .status;
  assert.deepEqual(
    [await status({}), proxy.requests[0], site.requests.length],
    [1, `HEAD ${site.url}/page`, 0],
  );
  assert.deepEqual([await status({ NO_PROXY: "127.0.0.1" }), site.requests.length], [0, 1]);
});
