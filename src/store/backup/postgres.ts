import { execFile } from 'node:child_process';
import { unescape } from 'node:querystring';
import { promisify } from 'node:util';
import { toError } from '../../domain/errors.js';
import { only, type Database } from '../database.js';
import { openPostgres } from '../postgres.js';
import { replaceFile } from './files.js';
import { isGatewayRunning } from './presence.js';
import { BackupError, markRestored, requireKnownFormat, stampBackup, type Restored } from './restored.js';

interface Schema {
  name: string;
  tables: number;
  isStore: boolean;
}

export function backUpPostgres(url: string, output: string): Promise<void> {
  return withSchema(url, async (database, schema) => {
    requireStore(schema);
    // A store that cannot be written must still be saved. `markRestored` does without the stamp.
    await stampBackup(database, Date.now()).catch(() => undefined);
    const pattern = `"${schema.name.replaceAll('"', '""')}"`;
    await replaceFile(output, (draft) =>
      run('pg_dump', ['--format=custom', `--schema=${pattern}`, `--file=${draft}`], url),
    );
  });
}

/** The schema of the store in a dump. Undefined where it holds none. */
export async function readSavedSchema(file: string): Promise<string | undefined> {
  const contents = await run('pg_restore', ['--list', '--', file]);
  return / TABLE DATA (.+) invoice_gateway_versions /.exec(contents)?.[1];
}

/** Only into an empty schema: nothing is ever dropped, so a wrong address loses nothing. */
export function restorePostgres(url: string, input: string): Promise<Restored> {
  return withSchema(url, async (database, schema) => {
    if (schema.isStore) await requireStopped(database);
    if (schema.tables > 0) {
      throw new BackupError(
        `The schema "${schema.name}" is not empty, and a restore drops nothing. Create an empty database, name it in "store", and restore again.`,
      );
    }
    const saved = await readSavedSchema(input);
    if (saved === undefined) throw new BackupError(`${input} is not a backup of invoice-gateway.`);
    if (saved !== schema.name) {
      throw new BackupError(
        `${input} holds the schema "${saved}", and "store" uses "${schema.name}". Create the first, and name it in "store".`,
      );
    }
    await installTrigrams(database, input);
    const flags = ['--single-transaction', '--no-owner', '--no-privileges', `--schema=${saved}`];
    await run('pg_restore', [...flags, '--', input], url);
    await requireKnownFormat(database, input);
    return markRestored(database);
  });
}

export function markPostgres(url: string): Promise<Restored> {
  return withSchema(url, async (database, schema) => {
    requireStore(schema);
    await requireStopped(database);
    await requireKnownFormat(database, 'The store');
    return markRestored(database);
  });
}

/** The search indexes need pg_trgm, and the dump of a schema holds no extension. */
async function installTrigrams(database: Database, input: string): Promise<void> {
  const indexes = await run('pg_restore', ['--section=post-data', '--file=-', '--', input]);
  const home = /(\w+|"[^"]+")\.gin_trgm_ops/.exec(indexes)?.[1];
  if (home === undefined) return;
  const statement = `create extension if not exists pg_trgm schema ${home}`;
  await database.run(statement).catch((error: unknown) => {
    throw new BackupError(
      `${input} needs the extension pg_trgm: ${toError(error).message}. Have an administrator run "${statement}", and restore again.`,
    );
  });
}

function requireStore({ name, isStore }: Schema): void {
  if (!isStore) throw new BackupError(`The schema "${name}" holds no store of invoice-gateway.`);
}

async function requireStopped(database: Database): Promise<void> {
  if (await isGatewayRunning(database))
    throw new BackupError('A gateway is running on this store. Stop every replica first.');
}

async function withSchema<T>(
  url: string,
  work: (database: Database, schema: Schema) => Promise<T>,
): Promise<T> {
  const database = openPostgres(url);
  try {
    const { name, tables, versions } = only(
      await database.all<{ name: string | null; tables: number; versions: number }>(
        `select current_schema() as name, count(*) as tables,
           count(*) filter (where tablename = 'invoice_gateway_versions') as versions
         from pg_tables where schemaname = current_schema()`,
      ),
    );
    if (name === null)
      throw new BackupError('The schema that "store" names does not exist. Create it first.');
    return await work(database, { name, tables, isStore: versions > 0 });
  } finally {
    await database.close();
  }
}

async function run(program: string, args: string[], url?: string): Promise<string> {
  const { address, password } = url === undefined ? {} : toLibpq(url);
  const connection = address === undefined ? [] : ['--no-password', `--dbname=${address}`];
  const env = password ? { ...process.env, PGPASSWORD: password } : process.env;
  try {
    return (await promisify(execFile)(program, [...connection, ...args], { env, maxBuffer: 2 ** 26 })).stdout;
  } catch (error) {
    const { code, stderr } = error as { code?: unknown; stderr?: string };
    throw new BackupError(
      code === 'ENOENT'
        ? `${program} is not on the PATH. Install PostgreSQL's client programs, of the server's version or later.`
        : `${program} failed: ${stderr?.trim()}`,
    );
  }
}

/** The address as PostgreSQL's programs take it. The password is kept apart, as any user can read a command line. */
function toLibpq(url: string): { address?: string; password?: string | undefined } {
  const [, base = '', query = ''] = /^([^?]*)\??(.*)$/s.exec(url) ?? [];
  const [, before, inUser, after] = /^(\w+:\/\/[^:/]*):(.*)(@[^@]*)$/s.exec(base) ?? [];
  const parameters = new URLSearchParams(query);
  const password = parameters.get('password') ?? (inUser && unescape(inUser));
  // These are the Node driver's own.
  if (parameters.get('sslmode') === 'no-verify') parameters.set('sslmode', 'require');
  if (!parameters.has('sslmode') && /^(true|1|no-verify)$/.test(parameters.get('ssl') ?? ''))
    parameters.set('sslmode', 'require');
  for (const name of ['password', 'ssl', 'uselibpqcompat']) parameters.delete(name);
  const rest = parameters.toString().replaceAll('+', '%20');
  return { address: `${before ? `${before}${after}` : base}${rest && `?${rest}`}`, password };
}
