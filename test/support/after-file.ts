/** Clean-ups for when the running test file ends. A shared module loads once, so its own `afterAll` would serve one file only. */
export const afterFile = [];
