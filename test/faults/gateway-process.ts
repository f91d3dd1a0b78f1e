import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { clientFor } from '../support/client.js';
import { CLI } from '../support/compiled.js';

/** `invoice-gateway serve` in a process of its own, by default on a SQLite file that outlives it. Its client follows a restart. */
export async function startGatewayProcess(config) {
  const folder = mkdtempSync(join(tmpdir(), 'invoice-gateway-'));
  const file = join(folder, 'gateway.json');
  writeFileSync(file, JSON.stringify({ store: `sqlite:${join(folder, 'gateway.db')}`, ...config }));
  let child;
  let exited;

  const gateway = {
    async start() {
      child = spawn(process.execPath, [CLI, 'serve', '--config', file, '--port', '0'], {
        stdio: ['ignore', 'pipe', 'inherit'],
      });
      exited = once(child, 'exit');
      const url = await new Promise((resolve, reject) => {
        createInterface(child.stdout).on(
          'line',
          (line) => line.includes('"listening"') && resolve(JSON.parse(line).url),
        );
        exited.then(() => reject(new Error('The gateway ended before it listened.')), reject);
      });
      return Object.assign(gateway, { url }, clientFor(url));
    },
    /** Resolves with the exit code, once the process has gone. */
    async kill(signal = 'SIGKILL') {
      child.kill(signal);
      return (await exited)[0];
    },
    async close() {
      await gateway.kill();
      rmSync(folder, { recursive: true });
    },
  };
  return gateway.start();
}
