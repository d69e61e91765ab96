/** What is on show lives in the address, as #run=ID&plan=INDEX&compare=ID or #study=ID, so that it can be linked to. */

export function readAddress() {
  const given = new URLSearchParams(location.hash.slice(1));
  const plan = /^\d+$/.test(given.get("plan") ?? "") ? Number(given.get("plan")) : null;
  return { run: given.get("run"), plan, compare: given.get("compare"), study: given.get("study") };
}

export const linkTo = (place) => `#${new URLSearchParams(Object.entries(place).filter(([, value]) => value != null))}`;

export function go(changes) {
  location.hash = linkTo({ ...readAddress(), study: null, ...changes });
}
