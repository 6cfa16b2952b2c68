// What the interop tests share: a Culvert process, servers on loopback, and Python peers.

import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { createServer as createTlsServer } from "node:https";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { promisify } from "node:util";

export const ROOT = join(import.meta.dirname, "../..");
export const BINARY = process.env.CULVERT_BINARY ?? join(ROOT, "target/debug/culvert");
export const ADMIN_TOKEN = "operator-token-0123456789abcdef0123456789";
export const run = promisify(execFile);

/** A directory that lasts until the test `t` ends. */
export function scratch(t) {
  const dir = mkdtempSync(join(tmpdir(), "culvert-interop-"));
  t.after(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}

/** Starts Culvert until the test `t` ends. `integrations` are objects, or the texts of files. `under` is a launcher. */
export async function startCulvert(t, { integrations = [], args = [], env = {}, under = [] } = {}) {
  const dir = scratch(t);
  mkdirSync(join(dir, "integrations"));
  integrations.forEach((file, index) => {
    writeFileSync(join(dir, `integrations/${index}.yaml`), typeof file === "string" ? file : JSON.stringify(file));
  });
  const [program, ...rest] = [...under, BINARY, "serve", ...args];
  const child = spawn(program, rest, {
    env: {
      CULVERT_LISTEN: "127.0.0.1:0",
      CULVERT_DATA: join(dir, "data"),
      CULVERT_INTEGRATIONS: join(dir, "integrations"),
      CULVERT_ALLOW_UPSTREAM: "127.0.0.0/8",
      CULVERT_MASTER_KEY: "11".repeat(32),
      CULVERT_ADMIN_TOKEN: ADMIN_TOKEN,
      ...env,
    },
  });
  t.after(() => child.kill("SIGKILL"));
  let log = "";
  child.stderr.on("data", (bytes) => (log += bytes));
  for await (const line of createInterface({ input: child.stdout })) {
    const url = /listening on (\S+)/.exec(line)?.[1];
    if (url) return { ...client(url), pid: child.pid, log: () => log };
  }
  throw new Error(`Culvert did not start: ${log}`);
}

function client(url) {
  const request = (method, path, body, token = ADMIN_TOKEN) =>
    fetch(url + path, { method, body: body && JSON.stringify(body), headers: { authorization: `Bearer ${token}` } });

  /** The JSON of a request that must succeed. */
  async function json(method, path, body) {
    const response = await request(method, path, body);
    const text = await response.text();
    assert.ok(response.ok, `${method} ${path}: ${response.status} ${text}`);
    return JSON.parse(text);
  }

  /** Creates an account, and gives its id. */
  async function account(integration_name, context, rest = {}) {
    return (await json("POST", "/integrated-account", { integration_name, context, ...rest })).id;
  }

  /** Every record of the list at `path`, which has a query. */
  async function listAll(path) {
    const records = [];
    for (let cursor = ""; cursor !== null; ) {
      const page = await json("GET", `${path}&next_cursor=${cursor}`);
      records.push(...page.result);
      cursor = page.next_cursor;
    }
    return records;
  }

  return { url, request, json, account, listAll };
}

/** Serves `handler` on loopback until the test `t` ends. */
export function serve(t, handler) {
  return listen(t, createServer(handler), "http");
}

/**
 * Serves `handler` over TLS as `hosts`, so that a shipped file works unchanged. The result's `args`
 * make Culvert trust it and find it.
 */
export async function serveAs(t, hosts, handler) {
  const { key, cert } = await selfSigned(t, hosts);
  const server = await listen(t, createTlsServer({ key: readFileSync(key), cert: readFileSync(cert) }, handler), "https");
  const resolves = hosts.flatMap((host) => ["--resolve", `${host}=127.0.0.1:${server.port}`]);
  return { ...server, args: ["--upstream-ca", cert, ...resolves] };
}

/** The paths of a new key, and of its certificate for `hosts`. */
export async function selfSigned(t, hosts) {
  const dir = scratch(t);
  const [key, cert] = [join(dir, "key.pem"), join(dir, "cert.pem")];
  await run("openssl", [
    ...["req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-subj", "/CN=test"],
    ...["-addext", `subjectAltName=${hosts.map((host) => `DNS:${host}`).join(",")}`],
    ...["-addext", "basicConstraints=critical,CA:FALSE", "-keyout", key, "-out", cert],
  ]);
  return { key, cert };
}

/** A new RSA key and its self-signed certificate, as PEM. */
export async function rsaPair(t) {
  const dir = scratch(t);
  const [keyFile, certificateFile] = [join(dir, "key.pem"), join(dir, "certificate.pem")];
  const output = ["-keyout", keyFile, "-out", certificateFile];
  await run("openssl", ["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=test", ...output]);
  return { key: readFileSync(keyFile, "utf8"), certificate: readFileSync(certificateFile, "utf8"), certificateFile };
}

async function listen(t, server, scheme) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close().closeAllConnections());
  const { port } = server.address();
  return { server, port, url: `${scheme}://127.0.0.1:${port}` };
}

/** Runs a script of `python/` with `input` as JSON in its argument, and parses what it prints. */
export async function python(script, input) {
  const path = join(import.meta.dirname, "python", script);
  const { stdout } = await run(join(ROOT, ".venv/bin/python"), [path, JSON.stringify(input)]);
  return JSON.parse(stdout);
}
