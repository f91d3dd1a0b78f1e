import { withDemo } from '../../src/cli/demo.js';
import { clientFor } from './client.js';
import { indexesLoaded } from './indexes.js';

/** A demo in this process, once its indexes are loaded. */
export async function startDemo(options = {}) {
  let release, running;
  const { url, key } = await new Promise<{ url: string; key?: string }>((resolve, reject) => {
    running = withDemo({ host: '127.0.0.1', port: 0, ...options }, (demo) => {
      resolve(demo);
      return new Promise((stop) => (release = stop));
    });
    running.catch(reject);
  });
  const client = clientFor(url, key);
  await indexesLoaded(client);
  return { ...client, url, key, close: () => (release(), running) };
}
