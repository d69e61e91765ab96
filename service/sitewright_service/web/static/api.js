/** Calls to the service. */

import { askForKey, storedKey } from "./key.js";

/** `errors` lists each fault with its JSON Pointer. `status` is 0 if no answer came. */
export class ApiError extends Error {
  constructor(status, problem) {
    super(problem.detail ?? problem.title ?? `The service answered with status ${status}.`);
    this.status = status;
    this.errors = problem.errors?.length ? problem.errors : [{ pointer: "", detail: this.message }];
  }
}

/** The response. If the service wants a key, the user is asked for one and the call is made again. */
export async function call(path, { query = {}, headers = {}, ...request } = {}) {
  const parameters = new URLSearchParams(Object.entries(query).filter(([, value]) => value != null));
  for (;;) {
    const key = storedKey();
    const signed = key ? { ...headers, Authorization: `Bearer ${key}` } : headers;
    const response = await fetch(`v1/${path}?${parameters}`, { ...request, headers: signed }).catch(unanswered);
    if (response.ok) return response;
    if (response.status === 401 && (key !== storedKey() || (await askForKey(Boolean(key))))) continue;
    throw new ApiError(response.status, await response.json().catch(() => ({})));
  }
}

export const get = async (path, query, signal) => (await call(path, { query, signal })).json();

/** What a worker makes is asked for until it is there. */
export async function made(path, query, signal) {
  for (;;) {
    const response = await call(path, { query, signal });
    if (response.status !== 202) return response;
    await new Promise((resolve) => setTimeout(resolve, 1000));
  }
}

export async function post(path, body, query, method = "POST") {
  const json = body && { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } };
  return (await call(path, { method, query, ...json })).json();
}

export async function upload(file, query) {
  const body = new FormData();
  body.append("file", file);
  return (await call("datasets", { method: "POST", body, query })).json();
}

export const runPath = (id, part) => `runs/${encodeURIComponent(id)}${part ? `/${part}` : ""}`;

function unanswered(error) {
  throw error.name === "AbortError" ? error : new ApiError(0, { detail: "The service does not answer." });
}
