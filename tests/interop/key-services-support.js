// Key services that others wrote, on loopback: OpenBao, and moto as AWS. Each gives keys that a test
// can disable, enable and rotate.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { ROOT, scratch, serve } from "./support.js";

/** Waits until `probe` gives something, and gives that. */
export async function until(what, probe) {
  for (let tries = 0; tries < 1200; tries += 1) {
    const found = await probe();
    if (found) return found;
    await sleep(100);
  }
  throw new Error(`gave up waiting until ${what}`);
}

/** Runs a program of the virtual environment until the test `t` ends. `args` gets its port. */
async function startServer(t, program, args, readyPath) {
  const { server, port, url } = await serve(t, () => {});
  await new Promise((resolve) => server.close(resolve));
  const env = { HOME: scratch(t), AWS_EC2_METADATA_DISABLED: "true", AWS_ENDPOINT_URL: url };
  const child = spawn(join(ROOT, ".venv/bin", program), args(port), { env, stdio: "ignore" });
  const stop = () => child.kill("SIGKILL");
  t.after(stop);
  await until(`${program} answers`, () => {
    assert.equal(child.exitCode, null, `${program} did not start`);
    return fetch(url + readyPath).then((reply) => reply.ok, () => false);
  });
  return { url, stop };
}

export async function startOpenBao(t) {
  const flags = (port) => ["server", "-dev", "-dev-no-store-token", "-dev-root-token-id=root", `-dev-listen-address=127.0.0.1:${port}`];
  const { url, stop } = await startServer(t, "bao", flags, "/v1/sys/health");
  async function call(method, path, body) {
    const reply = await fetch(`${url}/v1/${path}`, { method, body: JSON.stringify(body), headers: { "x-vault-token": "root" } });
    const text = await reply.text();
    assert.ok(reply.ok, `${path}: ${text}`);
    return text && JSON.parse(text);
  }
  await call("POST", "sys/mounts/team/transit", { type: "transit" });

  /** A key, and a token with the manual's policy for it. */
  async function key(name, options = {}) {
    const path = `team/transit/keys/${name}`;
    await call("POST", path, options);
    const policy = ["encrypt", "decrypt"].map((verb) => `path "team/transit/${verb}/${name}" { capabilities = ["update"] }`);
    await call("PUT", `sys/policies/acl/${name}`, { policy: policy.join("\n") });
    const token = (await call("POST", "auth/token/create", { policies: [name] })).auth.client_token;
    return {
      uri: `transit+${url}/team/transit/${name}`,
      credentials: { token },
      rotate: () => call("POST", `${path}/rotate`),
      disable: () => call("DELETE", `${path}/soft-delete`),
      enable: () => call("POST", `${path}/soft-delete-restore`),
      destroy: () => call("POST", `${path}/config`, { deletion_allowed: true }).then(() => call("DELETE", path)),
    };
  }
  return { url, stop, key, call, env: {} };
}

/** From its return on, moto checks every request's signature and permissions. */
export async function startMoto(t) {
  const { url, stop } = await startServer(t, "moto_server", (port) => ["-H", "127.0.0.1", "-p", String(port)], "/moto-api/data.json");
  const uncheckedRequests = (count) => fetch(`${url}/moto-api/reset-auth`, { method: "POST", body: count });
  async function call(service, headers, body) {
    await uncheckedRequests("inf");
    const authorization = `AWS4-HMAC-SHA256 Credential=setup/20260101/eu-west-1/${service}/aws4_request, SignedHeaders=host, Signature=0`;
    const reply = await fetch(url, { method: "POST", body, headers: { authorization, ...headers } });
    const text = await reply.text();
    await uncheckedRequests("0");
    assert.ok(reply.ok, text);
    return text;
  }
  const iam = (Action, parameters) => call("iam", {}, new URLSearchParams({ Action, Version: "2010-05-08", ...parameters }));
  const kms = async (action, body) => {
    const headers = { "content-type": "application/x-amz-json-1.1", "x-amz-target": `TrentService.${action}` };
    return JSON.parse((await call("kms", headers, JSON.stringify(body))) || "{}");
  };
  const policy = (statement) => JSON.stringify({ Version: "2012-10-17", Statement: [{ Effect: "Allow", ...statement }] });
  const mayUseKeys = { PolicyName: "keys", PolicyDocument: policy({ Action: ["kms:Encrypt", "kms:Decrypt"], Resource: "*" }) };
  const member = (xml, name) => xml.split(`<${name}>`)[1].split("<")[0];

  async function user(UserName) {
    await iam("CreateUser", { UserName });
    await iam("PutUserPolicy", { UserName, ...mayUseKeys });
    const made = await iam("CreateAccessKey", { UserName });
    return { access_key_id: member(made, "AccessKeyId"), secret_access_key: member(made, "SecretAccessKey") };
  }

  async function role(RoleName) {
    const AssumeRolePolicyDocument = policy({ Action: "sts:AssumeRoleWithWebIdentity", Principal: { Federated: "*" } });
    const made = await iam("CreateRole", { RoleName, AssumeRolePolicyDocument });
    await iam("PutRolePolicy", { RoleName, ...mayUseKeys });
    return member(made, "Arn");
  }

  async function key(name) {
    const { Arn: KeyId } = (await kms("CreateKey", {})).KeyMetadata;
    await kms("CreateAlias", { AliasName: `alias/${name}`, TargetKeyId: KeyId });
    return {
      uri: `awskms://${KeyId}`,
      alias: `awskms://${KeyId.replace(/key\/.*/, `alias/${name}`)}`,
      rotate: () => kms("RotateKeyOnDemand", { KeyId }),
      disable: () => kms("DisableKey", { KeyId }),
      enable: () => kms("EnableKey", { KeyId }),
    };
  }

  const own = await user("culvert");
  const env = {
    AWS_ENDPOINT_URL: url,
    AWS_EC2_METADATA_DISABLED: "true",
    AWS_ACCESS_KEY_ID: own.access_key_id,
    AWS_SECRET_ACCESS_KEY: own.secret_access_key,
  };
  return { url, stop, key, user, role, uncheckedRequests, env };
}
