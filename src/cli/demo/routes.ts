import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import { requireScope } from '../../domain/viewer.js';
import type { ServerContext } from '../../server/context.js';
import { DESCRIPTIONS, MAX_DELAY_MS, STATES, type Faults } from './faults.js';

export const SANDBOXES_PATH = '/demo/sandboxes';

const DELAY_RULE = `"delayMs" must be a whole number from 1 to ${MAX_DELAY_MS}.`;
const change = z
  .strictObject(
    {
      state: z.enum(STATES, `The state must be one of: ${STATES.join(', ')}.`),
      delayMs: z.int(DELAY_RULE).min(1, DELAY_RULE).max(MAX_DELAY_MS, DELAY_RULE).nullish(),
    },
    'Send an object with "state" and, for "slow", "delayMs".',
  )
  .refine(({ state, delayMs }) => state === 'slow' || !delayMs, 'Only "slow" takes a delay.');

const badRequest = (message: string): Error => Object.assign(new Error(message), { statusCode: 400 });

/**
 * Shows and sets each sandbox's state. Another site cannot call this: with no key the server refuses foreign origins
 * and hosts, and it reads no body that a form can send.
 */
export function registerFaultRoutes(app: FastifyInstance, server: ServerContext, faults: Faults): void {
  const describe = (): object => ({
    sandboxes: faults.list(),
    states: STATES.map((state) => ({ state, description: DESCRIPTIONS[state] })),
  });

  app.get(SANDBOXES_PATH, async ({ headers }, reply) => {
    requireScope((await server.authenticate(headers.authorization)).viewer, 'admin');
    return reply.header('cache-control', 'no-store').send(describe());
  });

  app.post<{ Params: { name: string } }>(`${SANDBOXES_PATH}/:name`, async ({ headers, params, body }) => {
    requireScope((await server.authenticate(headers.authorization)).viewer, 'admin');
    if (!faults.names.includes(params.name))
      throw badRequest(`The sandbox must be one of: ${faults.names.join(', ')}.`);
    const { data, error } = change.safeParse(body);
    if (error) throw badRequest(error.issues.map(({ message }) => message).join(' '));
    faults.set(params.name, data.state, data.delayMs ?? undefined);
    return describe();
  });
}
