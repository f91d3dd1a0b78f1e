import { fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const pathOf = (relative) => fileURLToPath(new URL(`../${relative}`, import.meta.url));

const scratch = mkdtempSync(join(tmpdir(), 'invoice-gateway-bench-'));
const running = new Set();

process.on('exit', () => {
  for (const child of running) child.kill('SIGKILL');
  rmSync(scratch, { recursive: true, force: true });
});
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

/** A process that ends unasked ends the run. */
function watch(name, child) {
  running.add(child);
  child.on('exit', (code, signal) => {
    if (running.delete(child)) throw new Error(`${name} stopped with ${code ?? signal}.`);
  });
  return child;
}

async function stop(child) {
  running.delete(child);
  child.kill('SIGTERM');
  // Mesh takes SIGTERM and stays.
  const force = setTimeout(() => child.kill('SIGKILL'), 3000);
  await once(child, 'exit');
  clearTimeout(force);
}

export async function stopAll() {
  for (const child of [...running].reverse()) await stop(child);
}

export async function startHostileCaller(options) {
  const child = watch(
    'The hostile caller',
    fork(pathOf('rig/hostile-process.js'), [JSON.stringify(options)]),
  );
  await once(child, 'message');
  return { stop: () => stop(child) };
}

/** Sandboxes with `invoices` each. `backends` is their part of a configuration, with `settings` in each. */
export async function startUpstream({ providers = ['dolibarr'], invoices, port = 0, settings }) {
  const options = JSON.stringify({ providers, invoices, port });
  const child = watch('The upstream', fork(pathOf('rig/upstream-process.js'), [options]));
  const reply = async () => (await once(child, 'message'))[0];
  const command = (name) => (value) => (child.send([name, value]), reply());
  return {
    backends: Object.fromEntries(
      Object.entries(await reply()).map(([id, own]) => [id, { ...own, ...settings }]),
    ),
    counts: command('counts'),
    delay: command('delay'),
    reset: command('reset'),
  };
}

/** `commandFor(folder, port)` gives the program and its arguments, and may write files in the folder. */
export async function startServer(name, commandFor) {
  const port = await freePort();
  const [program, ...args] = commandFor(mkdtempSync(join(scratch, 'server-')), port);
  const env = { ...process.env, NODE_ENV: 'production' };
  const { pid } = watch(name, spawn(program, args, { env, stdio: ['ignore', 'ignore', 'inherit'] }));
  while (!(await accepts(port))) await sleep(50);
  return {
    name,
    url: `http://127.0.0.1:${port}`,
    /** User and system time of all its threads, so the collector's and the compiler's too. */
    cpuMs: () =>
      readdirSync(`/proc/${pid}/task`).reduce((ms, thread) => ms + threadNanoseconds(pid, thread) / 1e6, 0),
    residentMb: () => megabytes(pid, 'VmRSS'),
    peakMb: () => megabytes(pid, 'VmHWM'),
  };
}

export const scratchFile = (name) => join(scratch, name);

export function writeJson(folder, name, value) {
  writeFileSync(join(folder, name), JSON.stringify(value));
  return join(folder, name);
}

function threadNanoseconds(pid, thread) {
  return parseInt(readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'utf8'));
}

function megabytes(pid, field) {
  const [, kibibytes] = new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'));
  return (kibibytes * 1024) / 1e6;
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

function accepts(port) {
  const socket = connect(port, '127.0.0.1');
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}
