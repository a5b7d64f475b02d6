// Makes networks.

import * as api from "../api.js";
import { clockS, toRfc3339 } from "../format.js";
import { textField } from "../parts/fields.js";
import { firstWarnings } from "../parts/problem.js";

const EXAMPLE_PAST_S = 2 * 3600; // The example begins this long ago, so that it has contacts under way and flown.

class NameTaken extends Error {}

export const nameField = (suggested) =>
  textField("Name of the network", "name", suggested?.replaceAll("/", " ").slice(0, 100), { required: true });

export async function createNetwork(name, plan, query) {
  if (/\/|^\.+$/.test(name)) throw new Error("A network's name cannot hold a slash, or be only dots.");
  try {
    return await api.createNetwork(name, plan, query);
  } catch (problem) {
    throw problem.status === api.PRECONDITION_FAILED
      ? new NameTaken(`There is already a network named ${name}.`)
      : problem;
  }
}

/** A network that keeps its passes ahead by itself. `plan` has no tasks. If a step fails, no network is left. */
export async function startNetwork(name, plan, orbitFiles, settings, { now = null, ...orbitOptions } = {}) {
  const { lead_s, firm_s, days } = settings;
  await createNetwork(name, plan, { lead_s, firm_s, now });
  try {
    const warnings = [];
    for (const file of orbitFiles) {
      const revision = await api.giveOrbits(name, file, { ...orbitOptions, listed_only: true, days, now });
      warnings.push(...revision.warnings);
    }
    await api.changeSettings(name, settings, {});
    firstWarnings.set(name, warnings);
  } catch (problem) {
    await api.deleteNetwork(name).catch(() => {}); // The first failure is the one to tell.
    throw problem;
  }
}

/** Resolves to its name. */
export async function startExample() {
  const { plan, orbits, settings } = await api.getExampleNetwork();
  for (let copy = 1; ; copy++) {
    const name = copy === 1 ? "example" : `example-${copy}`;
    try {
      await startNetwork(name, plan, [JSON.stringify(orbits)], settings, {
        now: toRfc3339(clockS() - EXAMPLE_PAST_S),
      });
      return name;
    } catch (problem) {
      if (!(problem instanceof NameTaken)) throw problem;
    }
  }
}
