// The page's addresses: #/, #/plans/ID, #/jobs/ID and #/networks/NAME. The last two take a query.

export const planAddress = (id) => `#/plans/${id}`;
export const jobAddress = (id, query = {}) => `#/jobs/${id}${queryOf(query)}`;

/** `query` may have `task`, `tab`, `station`, a `revision` to show in place of what is in force, and one to compare it `against`. */
export const networkAddress = (name, query = {}) => `#/networks/${encodeURIComponent(name)}${queryOf(query)}`;

export function parseAddress() {
  const [, section, id, query] = location.hash.match(/^#\/(plans|jobs|networks)\/([^?]+)\??(.*)/) ?? [];
  return { section, id: id && decodeURIComponent(id), query: new URLSearchParams(query) };
}

function queryOf(fields) {
  const given = new URLSearchParams(Object.entries(fields).filter(([, value]) => value));
  return given.size ? `?${given}` : "";
}
