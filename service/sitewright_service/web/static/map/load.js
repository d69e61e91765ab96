/** The map of a plan, fetched and unpacked. */

import { get, runPath } from "../api.js";
import { box, bytes, picture } from "./sheet.js";

let kept = {};

/** Runs of one scenario share their ground, which is fetched once. */
export async function loadMap(run, plan, signal) {
  const known = kept.scenario === run.scenario && kept.ground;
  const map = await get(runPath(run.id, "map"), { plan, ground: !known }, signal);
  const ground = known || (await unpack(map.ground, map.origin));
  kept = { scenario: run.scenario, ground };
  return { ...map, served: bytes(map.served), ground };
}

async function unpack(ground, origin) {
  const [demand, weights] = [ground.demand, ground.weights].map((text) => new Float32Array(bytes(text).buffer));
  const { relief } = ground;
  const layer = relief && (await picture(relief.png, box(relief.bounds, origin), { pane: "relief" }));
  return { ...ground, demand, weights, relief: relief && { ...relief, layer } };
}
