// The stateful imitations of the npm package `emulate`, as request handlers.

import assert from "node:assert/strict";
import { Server } from "node:http";

import { createEmulator } from "emulate";

/**
 * The request handler of the emulator of `service` at `host`. Its own server would listen on every
 * interface, so that one is kept from listening at all.
 */
export async function emulator(t, service, host, seed) {
  const listen = t.mock.method(Server.prototype, "listen", function () {
    return this;
  });
  await createEmulator({ service, baseUrl: `https://${host}`, seed: { [service]: seed } });
  listen.mock.restore();
  const server = listen.mock.calls[0].this;
  assert.equal(server.listening, false);
  const [handle] = server.listeners("request");
  return (request, response) => {
    // The emulator writes its links from this, and would take a bare path for plain HTTP.
    request.url = `https://${host}${request.url}`;
    handle(request, response);
  };
}
