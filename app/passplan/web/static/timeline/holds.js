// The time for which a bar keeps its device from others.

export const heldFrom = (bar) => bar.start - bar.setupS;
export const heldUntil = (bar) => bar.end + bar.teardownS + bar.switchS;
