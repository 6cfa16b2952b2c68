// Judges each replayed page, and counts.

import Ajv from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import { parsed } from "./matching.js";

/** What came of one integration's recordings. */
export class Tally {
  pages = 0;
  faults = [];
  replayed = new Set();
  /** Recordings of a failure, which Culvert must give as one. */
  failures = new Set();
  /** Each distinct record, by route. */
  records = new Map();
  schemas = new Map();

  constructor(name, recordings) {
    Object.assign(this, { name, recordings });
  }

  add(page) {
    const { call, recording } = page;
    this.pages += 1;
    this.replayed.add(recording);
    const place = `${call.verb} ${call.route}, on ${recording.method} ${recording.path} of ${recording.source}`;
    this.faults.push(...new Set(this.#judge(page).map((fault) => `${place}: ${fault}`)));
  }

  #judge({ call, recording, served, schema, status, reply }) {
    const recorded = parsed(recording.body);
    const isGarbled = recorded === undefined && recording.body.length > 0 && /json(;|$)/.test(recording.headers["content-type"]);
    if (recording.status >= 300 || saysFailure(recorded) || isGarbled) {
      this.failures.add(recording);
      const isEmpty = reply?.result?.length === 0 && recording.status === 404;
      return status >= 400 || isEmpty ? [] : [`a recorded failure was answered ${status}`];
    }
    if (status >= 300 || reply === undefined) return [`${status} ${reply?.message ?? "and a reply that broke off"}`];

    const records = call.verb === "list" ? reply.result : [reply];
    if (!this.records.has(call.route)) this.records.set(call.route, new Map());
    for (const record of records) this.records.get(call.route).set(JSON.stringify(record), record);
    if (schema) {
      this.schemas.set(call.route, schema);
      return records.flatMap((record) => misfits(record, schema));
    }
    // A transform decides how many records a reply holds.
    if (call.definition.response_transform) return [];
    const path = call.definition.response_path ?? [];
    const sent = (Array.isArray(path) ? path : path.split(".")).reduce((value, key) => value?.[key], recorded);
    const isCut = call.verb === "list" && served.at(-1) === recording && Array.isArray(sent) && records.length < sent.length;
    return isCut ? [`${records.length} of ${sent.length} records came`] : [];
  }

  summary() {
    const count = (prefix) => [...this.records].filter(([route]) => route.startsWith(prefix)).reduce((sum, [, records]) => sum + records.size, 0);
    const filled = [...this.schemas].map(([route, schema]) => {
      const records = [...this.records.get(route).values()];
      const fields = fieldsOf(schema).map((path) => [path.join("."), records.filter((record) => isFilled(record, path)).length]);
      return [route.replace("/unified/", ""), { records: records.length, fields: Object.fromEntries(fields) }];
    });
    return {
      name: this.name,
      recordings: this.recordings,
      replayed: this.replayed.size,
      recorded_failures: this.failures.size,
      pages: this.pages,
      proxy_records: count("/proxy"),
      unified_records: count("/unified"),
      filled: Object.fromEntries(filled),
      faults: this.faults,
    };
  }
}

/** Whether a body that came with a success says that it is a failure. */
function saysFailure(body) {
  return body?.ok === false || body?.success === false || body?.errors?.length > 0 || Boolean(body?.Fault);
}

/** How `record` breaks its model. No value is quoted, since recordings hold real people's data. */
function misfits(record, schema) {
  if (!validators.has(schema)) validators.set(schema, ajv.compile({ ...schema, additionalProperties: false }));
  const validate = validators.get(schema);
  validate(record);
  return (validate.errors ?? []).map(({ instancePath, message }) => `the record${instancePath} ${message}`);
}

function fieldsOf({ properties }) {
  const fields = Object.entries(properties).filter(([name]) => name !== "remote_data");
  return fields.flatMap(([name, inner]) => (inner.properties ? fieldsOf(inner).map((path) => [name, ...path]) : [[name]]));
}

function isFilled(record, path) {
  const value = path.reduce((outer, key) => outer?.[key], record) ?? "";
  return typeof value === "object" ? Object.keys(value).length > 0 : value !== "";
}

const ajv = addFormats(new Ajv({ allErrors: true, strict: false }));
const validators = new Map();
