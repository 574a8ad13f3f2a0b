// Every address here is that of a server which the test starts on loopback. curl must come to the same verdicts.
import assert from "node:assert/strict";
import { execFile, execFileSync } from "node:child_process";
import http from "node:http";
import https from "node:https";
import net from "node:net";
import { describe, test } from "node:test";
import { makeSet, needing, onPath, read, start, topic } from "../helpers.ts";

async function listen(t, server) {
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  t.after(() => {
    server.closeAllConnections();
    server.close();
  });
  return `127.0.0.1:${server.address().port}`;
}

function site({ url, method, headers }, response) {
  const redirect = (location) => response.writeHead(302, { location }).end();
  if (url === "/utf8") redirect(Buffer.from("/café").toString("latin1"));
  else if (url === "/no-head") redirect(method === "HEAD" ? "/dead" : "/sound");
  else {
    const isThere = url === "/picky" ? /text\/html/.test(headers.accept) : /^\/(sound|caf%c3%a9)$/i.test(url);
    response.writeHead(isThere ? 200 : 404).end();
  }
}

async function assertVerdict(expected, url, env = {}) {
  const cwd = makeSet({
    "a.dita": topic("a", `<xref href="${url}"/>`),
    ".ditagaterc.json": JSON.stringify({ external: { allowPrivate: true, retries: 0 } }),
  });
  const { stdout } = await start(cwd, ["a.dita", "--external", "--no-cache", "--format", "json"], env).ended;
  const ours = JSON.parse(stdout).findings[0]?.rule.replace("external-", "") ?? "sound";
  const status = await new Promise((resolve) =>
    execFile(
      "curl",
      ["-qsL", "-H", "Accept: text/html", "-o", `${cwd}/body`, "-w", "%{http_code}", url],
      { env: { ...process.env, ...env } },
      (_error, code) => resolve(code),
    ),
  );
  const curl = { 200: "sound", 404: "broken" }[status] ?? "unverified";
  assert.deepEqual({ url, env, ours, curl }, { url, env, ours: expected, curl: expected });
}

describe("--external beside curl", needing(onPath("curl") && onPath("openssl"), "curl and openssl"), () => {
  test("a UTF-8 Location, a site that minds Accept, and a HEAD that is redirected to a failure", async (t) => {
    const host = await listen(t, http.createServer(site));
    for (const page of ["utf8", "picky", "no-head"]) await assertVerdict("sound", `http://${host}/${page}`);
  });

  test("a proxy without a scheme, and NO_PROXY", async (t) => {
    const host = await listen(t, http.createServer(site));
    const http_proxy = await listen(
      t,
      http.createServer((_request, response) => response.writeHead(404).end()),
    );
    for (const no_proxy of ["", "127.0.0.2", "127.0.1.0/24"])
      await assertVerdict("broken", `http://${host}/sound`, { http_proxy, no_proxy });
    for (const no_proxy of ["*", "127.0.0.0/8", "other , 127.0.0.1"])
      await assertVerdict("sound", `http://${host}/sound`, { http_proxy, no_proxy });
    await assertVerdict("sound", `http://${host.replace("127.0.0.1", "localhost")}/sound`, {
      http_proxy,
      no_proxy: ".localhost",
    });
  });

  test("TLS, direct and through a tunnel; a proxy's own answer is not the site's", async (t) => {
    const cwd = makeSet();
    const request =
      "req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=test -addext subjectAltName=IP:127.0.0.1";
    execFileSync("openssl", request.split(" "), { cwd, stdio: "pipe" });
    const host = await listen(
      t,
      https.createServer({ key: read(cwd, "key"), cert: read(cwd, "cert") }, site),
    );
    const login = await listen(t, http.createServer(site));
    const trust = { NODE_EXTRA_CA_CERTS: `${cwd}/cert`, CURL_CA_BUNDLE: `${cwd}/cert` };
    const through = async (onConnect) => ({
      ...trust,
      https_proxy: `http://${await listen(
        t,
        http
          .createServer()
          .on("connect", (_request, socket) => onConnect(socket.on("error", () => socket.destroy()))),
      )}`,
    });
    const tunnel = await through((socket) => {
      socket.write("HTTP/1.1 200 OK\r\n\r\n");
      socket
        .pipe(net.connect(Number(host.split(":")[1]), "127.0.0.1").on("error", () => socket.destroy()))
        .pipe(socket);
    });
    await assertVerdict("unverified", `https://${host}/sound`);
    for (const env of [trust, tunnel]) {
      await assertVerdict("sound", `https://${host}/sound`, env);
      await assertVerdict("broken", `https://${host}/dead`, env);
    }
    for (const answer of [`302 Found\r\nLocation: http://${login}/sound`, "404 Not Found"])
      await assertVerdict(
        "unverified",
        `https://${host}/dead`,
        await through((socket) => socket.end(`HTTP/1.1 ${answer}\r\nContent-Length: 0\r\n\r\n`)),
      );
  });
});
