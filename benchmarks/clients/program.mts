// Posts a plan that leaves out every field with a default, and reads its schedule.

import createClient from "openapi-fetch";
import type { components, paths } from "./schema.js";

const client = createClient<paths>({ baseUrl: process.argv[2] });
const downlink = { start: "2026-04-28T02:10:00Z", end: "2026-04-28T02:19:00Z" };

const { data: plan } = await client.POST("/v1/plans", {
  body: {
    rules: { antenna_switch_s: 60 },
    stations: [{ id: "NORTH", antennas: [{ id: "N1" }] }],
    satellites: [{ id: "S" }],
    tasks: ["a", "b"].map((id) => ({ id, satellite: "S", station: "NORTH", downlink })),
  },
});
const { data: job } = await client.POST("/v1/plans/{plan_id}/jobs", {
  params: { path: { plan_id: plan!.id } },
  body: { seed: 2 },
});
const path = { job_id: job!.id };
await client.GET("/v1/jobs/{job_id}", { params: { path, query: { wait: 30 } } });
const { data: schedule } = await client.GET("/v1/jobs/{job_id}/schedule", { params: { path } });
const { data: table } = await client.GET("/v1/jobs/{job_id}/export", { params: { path }, parseAs: "text" });

const seconds: number = schedule!.score.contact_s;
const left: components["schemas"]["Unscheduled"] = schedule!.unscheduled[0];
// @ts-expect-error: a reason's code is one of a list.
left.reason === "no_such_code";
if (seconds !== 540 || left.reason !== "antennas_busy" || !table!.startsWith("task,")) process.exit(1);
console.log(`${seconds} s on ${schedule!.contacts[0].antenna}, and one task ${left.reason}`);
