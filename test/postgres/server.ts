import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';

const DEBIAN = '/usr/lib/postgresql';

/** A PostgreSQL on loopback. With `tls` it takes only TLS, under a self-signed certificate for localhost. */
export async function startPostgres({ tls = false } = {}) {
  const binaries = findBinaries();
  const options = createHome();
  const init = '-D data -U postgres --auth=trust --encoding=UTF8 --no-locale --no-sync';
  execFileSync(join(binaries, 'initdb'), init.split(' '), options);
  const port = await freePort();
  const settings = ['listen_addresses=127.0.0.1', `port=${port}`, 'unix_socket_directories=', 'fsync=off'];
  if (tls) {
    const request = `req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout data/server.key -out data/server.crt`;
    execFileSync('openssl', request.split(' '), { ...options, stdio: 'pipe' });
    writeFileSync(join(options.cwd, 'data/pg_hba.conf'), 'hostssl all all 127.0.0.1/32 trust\n');
    settings.push('ssl=on');
  }
  const args = ['-D', 'data', ...settings.flatMap((setting) => ['-c', setting])];
  return {
    url: `postgres://postgres@127.0.0.1:${port}/postgres`,
    certificate: join(options.cwd, 'data/server.crt'),
    stop: await startDaemon(join(binaries, 'postgres'), args, options, 'ready to accept connections'),
  };
}

/** A PgBouncer in transaction mode in front of `url`, with `size` server connections. */
export async function startPooler(url, size) {
  const target = new URL(url);
  const options = createHome();
  const port = await freePort();
  const password = target.password && `password=${decodeURIComponent(target.password)}`;
  const lines = [
    '[databases]',
    `* = host=${target.hostname} port=${target.port || 5432} user=${target.username} ${password}`,
    '[pgbouncer]',
    'listen_addr = 127.0.0.1',
    `listen_port = ${port}`,
    'unix_socket_dir =',
    'auth_type = any',
    'pool_mode = transaction',
    `default_pool_size = ${size}`,
  ];
  writeFileSync(join(options.cwd, 'pgbouncer.ini'), lines.join('\n'));
  const program = existsSync('/usr/sbin/pgbouncer') ? '/usr/sbin/pgbouncer' : 'pgbouncer';
  return {
    url: `postgres://${target.username}@127.0.0.1:${port}${target.pathname}`,
    stop: await startDaemon(program, ['pgbouncer.ini'], options, 'process up'),
  };
}

function createHome() {
  const options = { cwd: mkdtempSync(join(tmpdir(), 'invoice-gateway-postgres-')), ...unprivileged() };
  if (options.uid) chownSync(options.cwd, options.uid, options.gid);
  return options;
}

/** Resolves once it has logged `ready`, with a function that stops it and removes its folder. */
async function startDaemon(program, args, options, ready) {
  const daemon = spawn(program, args, { ...options, stdio: ['ignore', 'ignore', 'pipe'] });
  const exited = once(daemon, 'exit');
  await new Promise((resolve, reject) => {
    const log = [];
    createInterface(daemon.stderr).on('line', (line) => {
      log.push(line);
      if (line.includes(ready)) resolve();
    });
    exited.then(() => reject(new Error(`${program} did not start:\n${log.join('\n')}`)), reject);
  });
  return async () => {
    daemon.kill('SIGINT');
    await exited;
    rmSync(options.cwd, { recursive: true });
  };
}

export function findBinaries() {
  const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => b - a) : [];
  const folders = [
    ...process.env.PATH.split(delimiter),
    ...versions.map((name) => join(DEBIAN, name, 'bin')),
  ];
  const found = folders.find((folder) =>
    ['initdb', 'postgres'].every((name) => existsSync(join(folder, name))),
  );
  if (found) return found;
  throw new Error('These tests need PostgreSQL: install it (apt install postgresql), or set POSTGRES_URL.');
}

/** PostgreSQL refuses to run as root. */
function unprivileged() {
  if (process.getuid?.() !== 0) return {};
  const idOf = (flag) => Number(execFileSync('id', [flag, 'nobody']));
  return { uid: idOf('-u'), gid: idOf('-g') };
}

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}
