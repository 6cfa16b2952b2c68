// Truto's Python SDK, through Culvert, against json-server.

import assert from "node:assert/strict";
import { test } from "node:test";
import jsonServer from "json-server";
import { ADMIN_TOKEN, python, serve, startCulvert } from "./support.js";

test("the SDK lists, gets, creates, updates and deletes", async (t) => {
  const posts = Array.from({ length: 23 }, (_, index) => ({ id: index + 1, title: `Post ${index + 1}` }));
  const router = jsonServer.router({ posts: structuredClone(posts) });
  const provider = await serve(t, jsonServer.create().use(jsonServer.bodyParser).use(router));
  const article = { response_mapping: { id: "$string(id)", headline: "title" } };
  const writing = { ...article, request_body_mapping: { title: "body.headline" } };
  const blog = {
    name: "blog",
    base_url: provider.url,
    auth: { type: "none" },
    pagination: { type: "page", page_param: "_page", limit_param: "_limit", total_header: "x-total-count" },
    resources: {
      posts: {
        list: { path: "/posts" },
        get: { path: "/posts/{{id}}" },
        create: { method: "POST", path: "/posts" },
        update: { method: "PATCH", path: "/posts/{{id}}" },
        delete: { method: "DELETE", path: "/posts/{{id}}" },
      },
    },
    unified: {
      cms: {
        articles: {
          list: { resource: "posts", query_mapping: { id: "query.id" }, ...article },
          create: { resource: "posts", ...writing },
          update: { resource: "posts", ...writing },
        },
      },
    },
  };
  const culvert = await startCulvert(t, { integrations: [blog] });

  const seen = await python("truto_sdk.py", { url: culvert.url, token: ADMIN_TOKEN });
  assert.deepEqual(seen.accounts.map((account) => account.integration_name), ["blog"]);
  assert.deepEqual(seen.all, posts);
  assert.deepEqual(seen.filtered.map((record) => record.headline), ["Post 3", "Post 4", "Post 20"]);
  assert.deepEqual(seen.one, posts[4]);
  assert.deepEqual(seen.created, { id: 24, title: "Zoë" });
  assert.deepEqual(seen.updated, { id: 24, title: "Zoë", draft: true });
  assert.deepEqual(seen.mapped, { id: "25", headline: "New", remote_data: { id: 25, title: "New" } });
  assert.equal(seen.remapped.headline, "Newer");
  assert.deepEqual(seen.deleted, { id: "1" });
  assert.deepEqual(seen.custom, { result: posts[1] });
  assert.deepEqual(router.db.get("posts").value(), [...posts.slice(1), seen.updated, { id: 25, title: "Newer" }]);
});
