import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { CLI } from '../support/compiled.js';

/** Starts the command line. It is killed when the test ends. */
export function startCli(args, env = {}) {
  const child = spawn(process.execPath, [CLI, ...args], {
    env: { PATH: process.env.PATH, ...env },
  });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) child[stream].on('data', (data) => (output[stream] += data));
  const ended = once(child, 'close').then(([code]) => ({ code, ...output }));
  onTestFinished(() => void child.kill('SIGKILL'));
  return {
    ended,
    output,
    pid: child.pid,
    signal: (name) => child.kill(name),
    /** The first address that it prints. */
    url: () =>
      vi.waitUntil(() => {
        if (child.exitCode !== null) throw new Error(output.stderr);
        return /http:\/\/127\.0\.0\.1:\d+/.exec(output.stdout)?.[0];
      }, 55_000),
    stop() {
      child.kill('SIGTERM');
      return ended;
    },
  };
}

export const runCli = (args, env?) => startCli(args, env).ended;

/** A path in a folder that is removed when the test ends. */
export function scratchPath(name) {
  const folder = mkdtempSync(join(tmpdir(), 'cli-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return join(folder, name);
}

export function configFile(config) {
  const file = scratchPath('gateway.json');
  writeFileSync(file, JSON.stringify({ store: 'sqlite::memory:', ...config }));
  return file;
}
