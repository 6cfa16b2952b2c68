// Providers' own SDKs follow links, so `sdks/run.js` runs in a network namespace that has only loopback.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { HOSTS } from "./sdks/providers.js";
import { run, scratch } from "./support.js";

test("providers' own SDKs work through Culvert", async (t) => {
  const hosts = join(scratch(t), "hosts");
  writeFileSync(hosts, `127.0.0.1 localhost ${Object.values(HOSTS).join(" ")}\n`);
  const enter = 'ip link set lo up; mount --bind "$0" /etc/hosts; exec "$@"';
  const inside = [process.execPath, "--test-reporter=spec", join(import.meta.dirname, "sdks/run.js")];
  const env = { PATH: process.env.PATH, CULVERT_BINARY: process.env.CULVERT_BINARY };
  const running = run("unshare", ["--map-root-user", "--net", "--mount", "sh", "-ec", enter, hosts, ...inside], { env });
  const { stdout } = await running.catch((error) => assert.fail(error.stdout + error.stderr));
  t.diagnostic(stdout);
});
