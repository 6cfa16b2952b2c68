// The client toward providers, against nginx, Node's `http2` and OpenSSL.

import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { closeSync, openSync, readFileSync, readSync, writeFileSync } from "node:fs";
import { createServer as createHttpServer, get } from "node:http";
import { constants } from "node:http2";
import { createServer as createHttpsServer } from "node:https";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { buffer, text } from "node:stream/consumers";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import { ADMIN_TOKEN, scratch } from "./support.js";
import { API_KEY, HOST, daemon, listening, reaching, selfSigned, serveHttp2, tally, until } from "./transport-support.js";

const { NGHTTP2_HTTP_1_1_REQUIRED, NGHTTP2_INTERNAL_ERROR, NGHTTP2_REFUSED_STREAM } = constants;
const ok = (_, response) => response.end("ok");
const echo = async (request, response) => response.end(await buffer(request).catch(() => ""));

/** nginx over TLS. It logs each request that it answered as `protocol connection path`. */
async function nginx(t, { listen = "http2", directives = "" }) {
  const [dir, tls] = [scratch(t), await selfSigned(t)];
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((name) => `${name}_temp_path ${dir};`);
  const { port } = await daemon(t, "nginx", (port) => {
    writeFileSync(
      join(dir, "nginx.conf"),
      `daemon off; master_process off; pid ${dir}/pid; events {}
       http { ${temporary.join(" ")} log_format short '$server_protocol $connection $uri';
         server { listen 127.0.0.1:${port} ssl ${listen}; access_log ${dir}/access.log short; ${directives}
           ssl_certificate ${tls.certFile}; ssl_certificate_key ${tls.keyFile}; location / { return 200 ok; } } }`,
    );
    return ["-e", "stderr", "-c", join(dir, "nginx.conf")];
  });
  const requests = () => readFileSync(join(dir, "access.log"), "utf8").trim().split("\n");
  return { port, certFile: tls.certFile, requests: () => requests().map((line) => line.split(" ")) };
}

/** Passes bytes on to `origin`. After `silence`, the connections that are open pass nothing more. */
async function relay(t, origin) {
  const pairs = [];
  const server = createServer((near) => {
    const far = connect(origin.port, "127.0.0.1").on("error", () => {});
    pairs.push([near, far]);
    near.pipe(far).pipe(near);
  });
  const silence = () => pairs.flat().forEach((socket) => socket.unpipe().resume());
  return { ...origin, ...(await listening(t, server)), silence };
}

/** Resets the stream of `request` before any reply. */
function reset(request, code) {
  request.stream.on("error", () => {}).close(code);
}

test("nginx answers 6,000 POSTs on their headers, with a GOAWAY after each 1,000, and none fails", async (t) => {
  const origin = await nginx(t, {});
  const { call } = await reaching(t, origin);
  assert.deepEqual(await tally(6000, 32, (n) => call("POST", `/${n}`, '{"a":1}')), { 200: 6000 });
  await until(() => origin.requests().length >= 6000);
  const column = (index) => new Set(origin.requests().map((request) => request[index]));
  assert.deepEqual([...column(0)], ["HTTP/2.0"]);
  assert.ok(column(1).size >= 6);
  assert.deepEqual([column(2).size, origin.requests().length], [6000, 6000]);
});

test("an nginx that takes few requests and few streams on a connection gets each upload once", async (t) => {
  const origin = await nginx(t, { directives: "keepalive_requests 5; http2_max_concurrent_streams 2;" });
  const { call } = await reaching(t, origin);
  const body = (n) => "x".repeat([0, 10, 40_000, 500_000][n % 4]);
  assert.deepEqual(await tally(200, 16, (n) => call("POST", `/${n}`, body(n))), { 200: 200 });
  await until(() => origin.requests().length >= 200);
  assert.equal(origin.requests().length, 200);
});

test("nginx's 413 in the middle of an upload reaches the caller, in either version", async (t) => {
  for (const listen of ["http2", ""]) {
    const { call } = await reaching(t, await nginx(t, { listen }));
    const { status, text } = await call("POST", "/files", Buffer.alloc(8 << 20));
    assert.deepEqual([status, text.includes("nginx")], [413, true]);
    assert.equal((await call("GET", "/")).status, 200);
  }
});

test("a pooled HTTP/2 connection that goes silent fails one call at most", async (t) => {
  const origin = await relay(t, await serveHttp2(t, ok));
  const { call } = await reaching(t, origin, { args: ["--upstream-timeout=4s"] });
  await call("GET", "/");
  origin.silence();
  // The unanswered ping ends the connection, and reads are sent again.
  assert.deepEqual(await tally(8, 8, () => call("GET", "/")), { 200: 8 });
  origin.silence();
  assert.ok((await tally(5, 1, () => call("POST", "/", "a")))[200] >= 4);
});

test("a call that times out retires its connection, and the other calls on it go on", async (t) => {
  const origin = await serveHttp2(t, async (request, response) => {
    if (request.url === "/hang") return;
    for (let tick = 0; request.url === "/slow" && tick < 30; tick++) {
      response.write("x".repeat(100));
      await sleep(100);
    }
    response.end();
  });
  const { call } = await reaching(t, origin, { args: ["--upstream-timeout=2s"] });
  const [hung, slow] = await Promise.all([call("GET", "/hang"), call("GET", "/slow")]);
  assert.deepEqual([hung.status, slow.text.length], [504, 3000]);
  assert.deepEqual([(await call("GET", "/")).status, origin.sockets.length], [200, 2]);
});

test("40 calls at once to a cold HTTP/2 origin share a connection", async (t) => {
  const waiting = [];
  const origin = await serveHttp2(t, (_, response) => {
    if (waiting.push(response) === 40) waiting.forEach((held) => held.end());
  });
  const { call } = await reaching(t, origin);
  assert.deepEqual([await tally(40, 40, () => call("GET", "/")), origin.sockets.length], [{ 200: 40 }, 1]);
});

test("calls beyond the server's limit on streams get another connection", async (t) => {
  const waiting = [];
  const hold = (request, response) => (request.url === "/held" ? waiting.push(response) : response.end());
  const origin = await serveHttp2(t, hold, { settings: { maxConcurrentStreams: 2 } });
  const { call } = await reaching(t, origin);
  await call("GET", "/");
  const held = tally(2, 2, () => call("GET", "/held"));
  await until(() => waiting.length === 2);
  assert.deepEqual([(await call("GET", "/")).status, origin.sockets.length], [200, 2]);
  waiting.forEach((response) => response.end());
  assert.deepEqual(await held, { 200: 2 });
});

test("a connection in steady use is replaced at its maximum age", async (t) => {
  const origin = await serveHttp2(t, ok);
  const { call } = await reaching(t, origin, { args: ["--idle-timeout=500ms"] });
  await until(async () => (await call("GET", "/")).status === 200 && origin.sockets.length > 1);
  await until(() => origin.sockets[0].destroyed);
});

test("HTTP_1_1_REQUIRED, as a reset or a GOAWAY, is followed and remembered", async (t) => {
  // Node drops its GOAWAY if another write is under way. After a PING's answer, none is.
  const goAway = ({ stream: { session } }) =>
    session.ping(() => setImmediate(() => session.destroy(new Error("no"), NGHTTP2_HTTP_1_1_REQUIRED)));
  for (const [refuse, method, body] of [
    [(request) => reset(request, NGHTTP2_HTTP_1_1_REQUIRED), "POST", "x".repeat(100_000)],
    [goAway, "GET", undefined],
  ]) {
    const versions = [];
    const origin = await serveHttp2(t, (request, response) => {
      versions.push(request.httpVersion);
      return request.httpVersion === "2.0" ? refuse(request) : echo(request, response.setHeader("connection", "close"));
    });
    const { call } = await reaching(t, origin);
    for (let round = 0; round < 3; round++) {
      assert.deepEqual(await call(method, "/", body), { status: 200, text: body ?? "" });
    }
    assert.deepEqual(versions, ["2.0", "1.1", "1.1", "1.1"]);
  }
});

test("a file can ask for HTTP/1.1", async (t) => {
  const origin = await serveHttp2(t, (request, response) => response.end(request.httpVersion));
  for (const [http_version, spoken] of Object.entries({ 1.1: "1.1", auto: "2.0" })) {
    const { call } = await reaching(t, origin, { file: { http_version } });
    assert.equal((await call("GET", "/")).text, spoken);
  }
});

test("a write is sent again after REFUSED_STREAM, and after no other reset", async (t) => {
  const resets = [];
  let seen = 0;
  const origin = await serveHttp2(t, (request, response) => {
    seen += 1;
    return resets.length > 0 ? reset(request, resets.shift()) : echo(request, response);
  });
  const { call } = await reaching(t, origin);
  const outcome = async (codes, method, body) => {
    await call("GET", "/");
    seen = 0;
    resets.splice(0, Infinity, ...codes);
    const { status, text } = await call(method, "/", body);
    resets.length = 0;
    return [status, seen, text === (body ?? "")];
  };
  assert.deepEqual(await outcome([NGHTTP2_REFUSED_STREAM], "POST", "a"), [200, 2, true]);
  assert.deepEqual(await outcome([NGHTTP2_REFUSED_STREAM], "POST", randomBytes(1 << 19).toString("hex")), [200, 2, true]);
  assert.deepEqual(await outcome(Array(9).fill(NGHTTP2_REFUSED_STREAM), "POST", "a"), [502, 4, false]);
  assert.deepEqual(await outcome([NGHTTP2_INTERNAL_ERROR], "POST", "a"), [502, 1, false]);
  assert.deepEqual(await outcome([NGHTTP2_INTERNAL_ERROR], "DELETE"), [502, 1, false]);
  assert.deepEqual(await outcome([NGHTTP2_INTERNAL_ERROR], "GET"), [200, 2, true]);
});

test("what a GOAWAY says reaches neither the caller nor the log", async (t) => {
  const origin = await serveHttp2(t, ({ stream: { session }, headers }) => {
    session.goaway(NGHTTP2_INTERNAL_ERROR, 1, Buffer.from(headers.authorization));
    setImmediate(() => session.destroy());
  });
  const { call, log } = await reaching(t, origin, { args: ["--log-level=trace"] });
  const { status, text } = await call("POST", "/", "a");
  await until(() => log().includes("upstream_unreachable"));
  assert.deepEqual([status, `${text}${log()}`.includes(API_KEY)], [502, false]);
});

test("a server that answers first still gets the whole upload, in either version", async (t) => {
  for (const http_version of ["auto", "1.1"]) {
    const sizes = [];
    const origin = await serveHttp2(t, async (request, response) => {
      response.writeHead(Number(request.url.slice(1))).write("begun ");
      sizes.push((await buffer(request)).length);
      response.end("ended");
    });
    const { call } = await reaching(t, origin, { file: { http_version } });
    for (const status of [200, 422]) {
      assert.deepEqual(await call("PUT", `/${status}`, Buffer.alloc(6 << 20)), { status, text: "begun ended" });
    }
    assert.deepEqual(sizes, [6 << 20, 6 << 20]);
  }
});

test("an upload that its caller gives up never looks whole to the provider", async (t) => {
  for (const http_version of ["auto", "1.1"]) {
    const [caller, seen] = [new AbortController(), []];
    const origin = await serveHttp2(t, (request) => {
      request.on("error", () => {}).once("data", () => caller.abort());
      request.on("close", () => seen.push(request.stream ? request.stream.rstCode !== 0 : !request.complete));
    });
    const { call } = await reaching(t, origin, { file: { http_version } });
    const body = new ReadableStream({ start: (stream) => stream.enqueue(Buffer.alloc(100_000)) });
    await assert.rejects(call("POST", "/", body, { signal: caller.signal }));
    await until(() => seen.length > 0);
    assert.deepEqual(seen, [true]);
  }
});

test("eleven addresses refuse, and the twelfth serves", async (t) => {
  const origin = await listening(t, createHttpServer(ok), "127.200.0.1");
  const hosts = join(scratch(t), "hosts");
  const addresses = [...Array.from({ length: 11 }, (_, n) => `127.0.0.${n + 1}`), "127.200.0.1"];
  writeFileSync(hosts, addresses.map((address) => `${address} ${HOST}\n`).join(""));
  // The mount is in a namespace of the server's own.
  const under = ["unshare", "--map-root-user", "--mount", "sh", "-c", 'mount --bind "$0" /etc/hosts && exec "$@"', hosts];
  const file = { base_url: `http://${HOST}:${origin.port}` };
  const { call } = await reaching(t, {}, { file, under, env: { PATH: process.env.PATH } });
  assert.deepEqual(await call("GET", "/"), { status: 200, text: "ok" });
});

test("a certificate of --upstream-ca is trusted as itself, for its own name alone", async (t) => {
  const outcome = async (shown, trusted = shown) => {
    const origin = await listening(t, createHttpsServer(shown, ok));
    return (await (await reaching(t, { ...origin, certFile: trusted.certFile })).call("GET", "/")).text;
  };
  const named = (subject, ...rest) => selfSigned(t, ["-subj", `/CN=${subject}`, ...rest]);
  assert.equal(await outcome(await selfSigned(t)), "ok");
  assert.equal(await outcome(await named(HOST)), "ok");
  assert.match(await outcome(await named("other.example")), /for another name/);
  assert.match(await outcome(await named(HOST, "-addext", "subjectAltName=DNS:other.example")), /for another name/);
  assert.match(await outcome(await selfSigned(t), await selfSigned(t)), /not trusted; --upstream-ca/);
});

test("TLS that Culvert cannot speak is an error that names the cause", async (t) => {
  const tls = await selfSigned(t);
  const renegotiate = (request) => request.socket.renegotiate({ requestCert: true }, () => {});
  const https = (options, handler = ok) => createHttpsServer({ ...tls, ...options }, handler);
  for (const [server, cause] of [
    [https({ maxVersion: "TLSv1.2", ciphers: "ECDHE-ECDSA-AES128-SHA256" }), /CBC/],
    [https({ minVersion: "TLSv1", maxVersion: "TLSv1.1", ciphers: "DEFAULT@SECLEVEL=0" }), /version 1\.2/],
    [https({ maxVersion: "TLSv1.2" }, renegotiate), /renegotiation/],
    [https({ requestCert: true }), /client certificate/],
    [createHttpServer(ok), /does not speak TLS/],
  ]) {
    const { call } = await reaching(t, { ...(await listening(t, server)), certFile: tls.certFile });
    const { status, text } = await call("GET", "/");
    assert.equal(status, 502);
    assert.match(text, cause);
  }
});

test("an idle HTTP/1.1 connection holds no credential and no payload", async (t) => {
  const [sent, answered] = [randomBytes(12).toString("hex"), randomBytes(12).toString("hex")];
  let held;
  const server = createHttpServer({ keepAliveTimeout: 60_000 }, (_, response) => (held = response));
  const origin = await listening(t, server);
  const { url, id, pid } = await reaching(t, origin, { args: ["--idle-timeout=20s"] });
  const found = () => [API_KEY, sent, answered].filter(inMemoryOf(pid));

  const headers = { authorization: `Bearer ${ADMIN_TOKEN}`, "x-integrated-account-id": id };
  const reply = new Promise((resolve) => get(`${url}/raw/${sent}`, { headers, agent: false }, resolve));
  await until(() => held);
  assert.deepEqual(found(), [API_KEY, sent]);
  held.end(answered);
  assert.equal(await text(await reply), answered);
  await until(() => found().length === 0);
  await sleep(100);
  assert.equal(origin.sockets[0].destroyed, false);
});

/** Tells whether a text is in the process's resident, writable memory. It needs root. */
function inMemoryOf(pid) {
  const [memory, pagemap] = ["mem", "pagemap"].map((name) => openSync(`/proc/${pid}/${name}`, "r"));
  const pages = [];
  for (const [, from, to] of readFileSync(`/proc/${pid}/maps`, "utf8").matchAll(/^(\w+)-(\w+) rw/gm)) {
    const [first, end] = [from, to].map((address) => BigInt(`0x${address}`) / 4096n);
    const entries = Buffer.alloc(Number(end - first) * 8);
    readSync(pagemap, entries, 0, entries.length, first * 8n);
    for (let page = 0; page * 8 < entries.length; page++) {
      if (entries[page * 8 + 7] & 0x80) {
        pages.push(Buffer.alloc(4096));
        readSync(memory, pages.at(-1), 0, 4096, (first + BigInt(page)) * 4096n);
      }
    }
  }
  [memory, pagemap].forEach((file) => closeSync(file));
  const bytes = Buffer.concat(pages);
  return (needle) => bytes.includes(needle);
}
