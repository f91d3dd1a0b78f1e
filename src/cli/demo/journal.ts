import { appendFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Halt, type Sandbox, type SandboxReply, type SandboxRequest } from '../../sandbox/sandbox.js';
import type { SandboxCall } from '../../sandbox/server.js';
import { CommandError } from '../failure.js';
import { DEFAULT_INVOICES } from '../options.js';

interface Entry {
  sandbox: string;
  route: string;
  request: Omit<SandboxRequest, 'query'> & { query: string };
}

/** A sandbox's guard refused these before they reached a route. */
const TURNED_AWAY = new Set([401, 403, 429]);

export interface Journal {
  /** How many invoices the sandboxes must start with. */
  invoices: number;
  replay(sandboxes: Record<string, Sandbox>): void;
  record(call: SandboxCall, apply: () => SandboxReply): SandboxReply;
}

/**
 * The writes that the demo's sandboxes have taken. Sandboxes live in memory, so without these a kept store
 * would remember payments and invoices that its backends have forgotten.
 */
export function openJournal(folder: string, asked: number | undefined): Journal {
  const file = join(folder, 'sandboxes.jsonl');
  mkdirSync(folder, { recursive: true });
  if (!existsSync(file)) writeFileSync(file, `${JSON.stringify({ invoices: asked ?? DEFAULT_INVOICES })}\n`);
  const [{ invoices }, ...entries] = read(file);
  if (asked !== undefined && asked !== invoices) {
    throw new CommandError(
      `${folder} holds a demo of ${invoices} invoices. Leave out --invoices, or use another folder.`,
    );
  }
  return {
    invoices,
    replay(sandboxes): void {
      for (const { sandbox, route, request } of entries) {
        try {
          sandboxes[sandbox]?.routes[route]?.({ ...request, query: new URLSearchParams(request.query) });
        } catch (error) {
          if (!(error instanceof Halt)) throw error;
        }
      }
    },
    record({ sandbox, route, request }, apply): SandboxReply {
      if (!route || request.method === 'GET') return apply();
      const line = JSON.stringify({
        sandbox,
        route,
        request: { ...request, query: request.query.toString() },
      });
      const reply = apply();
      if (!TURNED_AWAY.has(reply.status)) appendFileSync(file, `${line}\n`);
      return reply;
    },
  };
}

function read(file: string): [{ invoices: number }, ...Entry[]] {
  try {
    const lines = readFileSync(file, 'utf8').trimEnd().split('\n');
    return lines.map((line): unknown => JSON.parse(line)) as [{ invoices: number }, ...Entry[]];
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw new CommandError(`${file} is damaged. Remove its folder to start the demo afresh.`);
  }
}
