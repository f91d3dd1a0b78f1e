import { afterAll, vi } from 'vitest';
import { afterFile } from './after-file.js';

// The next test file runs in the same process.
afterAll(async () => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
  await Promise.all(afterFile.splice(0).map((cleanUp) => cleanUp()));
});
