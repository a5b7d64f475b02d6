// The page's addresses: #/, #/plans/ID and #/jobs/ID, the last with an optional ?task=ID.

export const planAddress = (id) => `#/plans/${id}`;
export const jobAddress = (id, task) => `#/jobs/${id}${task ? `?${new URLSearchParams({ task })}` : ""}`;

export function parseAddress() {
  const [, section, id, query] = location.hash.match(/^#\/(plans|jobs)\/([^?]+)\??(.*)/) ?? [];
  return { section, id, query: new URLSearchParams(query) };
}
