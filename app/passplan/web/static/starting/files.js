// Tells orbits from other files, and sends files to the route that reads them.

import * as api from "../api.js";

const ELEMENTS = /^ *1 [\w ]{5}[UCS ] .*\r?\n *2 |MEAN_MOTION|TLE_LINE1|CCSDS_OEM_VERS|BEGIN Ephemeris/im;
const SNIFFED_BYTES = 10_000;

/** The service has the last word, since it knows more encodings and formats. */
export const isOrbits = async (file) => ELEMENTS.test(await file.slice(0, SNIFFED_BYTES).text());
export const saysOrbits = (problem) => problem.errors?.some(({ message }) => message.includes("/v1/passes"));
export const saysTasks = (problem) => problem.errors?.some(({ message }) => message.includes("/v1/imports"));

/** These resolve to the stored plan's summary, with any `warnings`. */
export const importTasks = async (files, fields) => api.importFiles(await bodyOf(fields, { files }));
export const findPasses = async (orbits, resources, fields) =>
  api.predictPasses(await bodyOf(fields, { orbits, resources }));

export const findSatellites = async (orbits, fields) => api.findSatellites(await bodyOf(fields, { orbits }));

async function bodyOf(fields, files) {
  const body = new FormData();
  for (const [name, value] of Object.entries(fields)) if (value) body.append(name, value);
  for (const [name, own] of Object.entries(files)) {
    for (const file of own) body.append(name, await stillReadable(file));
  }
  return body;
}

/** Browsers will not send a file that was saved again after it was chosen, and blame the network. */
async function stillReadable(file) {
  try {
    await file.slice(0, 1).arrayBuffer();
  } catch {
    throw new Error(`${file.name} has changed since you chose it, or is not a file. Choose it again.`);
  }
  return file;
}
