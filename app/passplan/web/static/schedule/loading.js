// Most of the page's code is the workspace. It loads while the first answers are on their way.

export const loadingWorkspace = import("./workspace.js").then(({ Workspace }) => Workspace);
