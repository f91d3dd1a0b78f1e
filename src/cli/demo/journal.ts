import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  renameSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { runAt } from '../../sandbox/clock.js';
import {
  Halt,
  type Sandbox,
  type SandboxOptions,
  type SandboxReply,
  type SandboxRequest,
} from '../../sandbox/sandbox.js';
import type { SandboxCall } from '../../sandbox/server.js';
import { CommandError } from '../failure.js';

interface Entry {
  /** When the sandbox took it. */
  at?: string;
  sandbox: string;
  route: string;
  request: Omit<SandboxRequest, 'query'> & { query: string };
}

type Lines = [start: SandboxOptions, ...Entry[]];

/** A sandbox's guard refused these before they reached a route. */
const TURNED_AWAY = new Set([401, 403, 429]);

export interface Journal {
  /** What the sandboxes started with when the folder was made. */
  start: SandboxOptions;
  replay(sandboxes: Record<string, Sandbox>): void;
  record(call: SandboxCall, apply: () => SandboxReply): SandboxReply;
}

/**
 * The writes that the demo's sandboxes have taken. Sandboxes live in memory, so without these a kept store
 * would remember payments and invoices that its backends have forgotten. `fresh` is what a new folder starts with.
 */
export function openJournal(folder: string, fresh: SandboxOptions): Journal {
  const file = join(folder, 'sandboxes.jsonl');
  mkdirSync(folder, { recursive: true });
  if (!existsSync(file)) write(file, [fresh]);
  const [start, ...entries] = readWithTimes(file);
  return {
    start,
    replay(sandboxes): void {
      for (const { at, sandbox, route, request } of entries) {
        const query = new URLSearchParams(request.query);
        try {
          runAt(at, () => sandboxes[sandbox]?.routes[route]?.({ ...request, query }));
        } catch (error) {
          if (!(error instanceof Halt)) throw error;
        }
      }
    },
    record({ sandbox, route, request }, apply): SandboxReply {
      if (!route || request.method === 'GET') return apply();
      const at = new Date().toISOString();
      const line = JSON.stringify({
        at,
        sandbox,
        route,
        request: { ...request, query: request.query.toString() },
      });
      const reply = runAt(at, apply);
      if (!TURNED_AWAY.has(reply.status)) appendFileSync(file, `${line}\n`);
      return reply;
    },
  };
}

/** An older journal has no times. Its writes get that of the file's last change, and keep it from then on. */
function readWithTimes(file: string): Lines {
  const [start, ...entries] = read(file);
  if (entries.every(({ at }) => at)) return [start, ...entries];
  const at = statSync(file).mtime.toISOString();
  const lines: Lines = [start, ...entries.map((entry) => ({ at, ...entry }))];
  write(file, lines);
  return lines;
}

function write(file: string, lines: Lines): void {
  writeFileSync(`${file}.new`, lines.map((line) => `${JSON.stringify(line)}\n`).join(''));
  renameSync(`${file}.new`, file);
}

function read(file: string): Lines {
  try {
    const lines = readFileSync(file, 'utf8').trimEnd().split('\n');
    return lines.map((line): unknown => JSON.parse(line)) as Lines;
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw new CommandError(`${file} is damaged. Remove its folder to start the demo afresh.`);
  }
}
