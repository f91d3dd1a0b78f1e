import type { Readable } from 'node:stream';
import type { FastifyInstance } from 'fastify';
import { requireBankAccess } from '../../bank-statements/context.js';
import { parseReadOptions } from '../../bank-statements/formats/options.js';
import { MAX_FILE_BYTES, tooManyBytes } from '../../bank-statements/formats/statement.js';
import { importStatement } from '../../bank-statements/import.js';
import { GatewayError } from '../../domain/errors.js';
import type { ServerContext } from '../context.js';

const BASE_COST = 500;
const BYTES_PER_POINT = 100;
const MAX_COST = 50_000;

export async function registerBankStatements(app: FastifyInstance, server: ServerContext): Promise<void> {
  await app.register((scope, _options, done) => {
    // The content says what the file is. It is read only once the caller is known.
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser('*', (_request, payload, parsed) => parsed(null, payload));
    scope.addHook('onRequest', (request, _reply, next) => {
      request.headers['content-type'] = 'application/octet-stream';
      next();
    });

    scope.post<{ Body: Readable }>('/bank-statements', async (request, reply) => {
      const declared = Number(request.headers['content-length'] ?? Infinity);
      const cost = Math.min(MAX_COST, BASE_COST + Math.ceil(declared / BYTES_PER_POINT));
      const context = server.services.createContext(await server.authenticateCaller(request, reply, cost));
      requireBankAccess(context, 'write');
      const options = parseReadOptions({ ...(request.query as object) });
      const bytes =
        declared > MAX_FILE_BYTES && declared < Infinity ? undefined : await readBody(request.body);
      if (!bytes) {
        const { message, extensions } = tooManyBytes();
        return reply.code(413).send({ errors: [{ message, extensions }] });
      }
      const statement = await importStatement(context.banking, {
        bytes,
        options,
        caller: context.viewer.name,
      });
      const { id, format, lineCount, newLineCount, warnings } = statement;
      return reply.code(201).send({ id, format, lineCount, newLineCount, warnings });
    });
    done();
  });
}

/** Undefined as soon as it passes the limit. The rest is then dropped, so that the sender gets to read the answer. */
function readBody(body: Readable): Promise<Buffer | undefined> {
  return new Promise((resolve, reject) => {
    let chunks: Buffer[] = [];
    let length = 0;
    body.on('data', (chunk: Buffer) => {
      length += chunk.length;
      if (length <= MAX_FILE_BYTES) return void chunks.push(chunk);
      chunks = [];
      resolve(undefined);
    });
    body.on('end', () => resolve(Buffer.concat(chunks.splice(0))));
    const cutShort = (): void => reject(new GatewayError('BAD_USER_INPUT', 'The upload was cut short.'));
    body
      .on('error', (error) => (error instanceof GatewayError ? reject(error) : cutShort()))
      .on('close', cutShort);
    if (body.destroyed) cutShort();
  });
}
