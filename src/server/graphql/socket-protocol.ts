import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { GraphQLError, OperationTypeNode, type ExecutionArgs, type ExecutionResult } from 'graphql';
import { CloseCode, makeServer, type Server, type SubscribePayload } from 'graphql-ws';
import type { WebSocket } from 'ws';
import { GatewayError } from '../../domain/errors.js';
import type { Identity } from '../auth/authenticate.js';
import type { Answer, LargeData } from './answer.js';
import { InvalidDocument } from './documents.js';
import {
  callerLeft,
  listErrorCodes,
  maskError,
  limitExceeded,
  truncateMessage,
  shuttingDown,
} from '../errors.js';
import { checkVariableDepth } from '../limits/document-limits.js';
import { measureJson } from '../limits/response-size.js';
import { TRY_AGAIN_LATER } from '../limits/socket-input.js';
import type { Admitted } from './operations.js';
import type { ServerContext } from '../context.js';

const MAX_TIMER_MS = 2 ** 31 - 1;

/** How much of `maxSockets` one caller may have, where there can be others. */
const CALLER_SHARE = 0.75;

/** What all sockets share, so that a shutdown can wait for their queries and mutations. */
export interface SharedSocketState {
  closing: boolean;
  running: Set<Promise<unknown>>;
  socketsByCaller: Map<string, number>;
}

type Results = AsyncGenerator<ExecutionResult, void, void>;

/** The graphql-ws protocol for one socket. It keeps in `largeData` what the messages being sent refer to. */
export function createProtocol(
  socket: WebSocket,
  handshake: IncomingMessage,
  largeData: Set<LargeData>,
  server: ServerContext,
  shared: SharedSocketState,
  onCaller: (caller: string) => void,
): Server<undefined> {
  const { config, documents, logger, services, limiters } = server;
  // Keyed by the message, since a client may use an id again while its last operation is still ending.
  const active = new Map<SubscribePayload, AbortController>();
  let identity: Identity | undefined;
  let expiry: NodeJS.Timeout | undefined;
  let { authorization } = handshake.headers;
  server.reloads.on('reload', checkKeyAgain);
  socket.once('close', () => {
    server.reloads.off('reload', checkKeyAgain);
    clearTimeout(expiry);
    for (const controller of active.values()) controller.abort();
  });

  /** A running subscription has the rights that it began with, so a key that has changed must connect again. */
  function checkKeyAgain(): void {
    const viewer = identity?.viewer;
    if (!viewer) return;
    const refuse = (): void => socket.close(CloseCode.Forbidden, 'The key has changed.');
    server.authenticate(authorization).then((now) => {
      if (now.viewer.name === viewer.name && now.viewer.permissionKey === viewer.permissionKey)
        identity = now;
      else refuse();
    }, refuse);
  }

  function closeAt(instant: number): void {
    const left = instant - Date.now();
    if (left <= 0) socket.close(CloseCode.Forbidden, 'The token has expired.');
    else if (socket.readyState === socket.OPEN)
      expiry = setTimeout(closeAt, Math.min(left, MAX_TIMER_MS), instant);
  }

  /** False where the caller has its share of the sockets already. */
  function countSocket(caller: string): boolean {
    const counts = shared.socketsByCaller;
    const count = counts.get(caller) ?? 0;
    if (config.auth && count >= config.limits.maxSockets * CALLER_SHARE) return false;
    counts.set(caller, count + 1);
    socket.once('close', () => {
      const left = (counts.get(caller) ?? 1) - 1;
      if (left > 0) counts.set(caller, left);
      else counts.delete(caller);
    });
    return true;
  }

  function start(payload: SubscribePayload, requestId: string): ExecutionArgs | readonly GraphQLError[] {
    if (!identity) throw new GatewayError('UNAUTHENTICATED', 'The connection is not initialised.');
    if (socket.readyState !== socket.OPEN) throw callerLeft();
    if (shared.closing) throw shuttingDown();
    if (active.size >= config.limits.maxSocketOperations) {
      throw limitExceeded(config.limits, 'maxSocketOperations', 'This socket runs too many operations');
    }
    const controller = new AbortController();
    const { signal } = controller;
    const admitted = server.admit({
      prepared: documents.prepare(payload.query, identity.viewer),
      operationName: payload.operationName,
      variables: payload.variables ?? undefined,
      identity,
      requestId,
      signal,
      socket: handshake.socket,
    });
    if ('errors' in admitted) return admitted.errors;
    active.set(payload, controller);
    const { document, name, type, cost } = admitted;
    const caller = identity.viewer.name;
    logger.info({ requestId, caller, operation: name, type, cost: cost.requested }, 'socket operation');
    const rootValue = abortOnReturn(streamResults(admitted, requestId, signal), controller);
    return { schema: services.schema, document, operationName: payload.operationName, rootValue };
  }

  async function* streamResults(admitted: Admitted, requestId: string, signal: AbortSignal): Results {
    try {
      if (admitted.type === OperationTypeNode.SUBSCRIPTION) {
        for await (const answer of admitted.subscribe()) yield* deliver(answer);
        return;
      }
      const running = admitted.execute();
      shared.running.add(running);
      yield* deliver(await running.finally(() => shared.running.delete(running)));
    } catch (error) {
      if (!signal.aborted) yield { errors: toErrors(error, requestId) };
    }
  }

  /** graphql-ws asks for the next result when it has sent this one. */
  function* deliver({ result, large, release }: Answer): Generator<ExecutionResult, void, void> {
    if (large) largeData.add(large);
    try {
      yield result;
    } finally {
      if (large) largeData.delete(large);
      release();
    }
  }

  function toErrors(thrown: unknown, requestId: string): GraphQLError[] {
    if (thrown instanceof InvalidDocument) {
      const extensions = { code: thrown.code };
      return thrown.errors.map(
        ({ message, source, positions }) => new GraphQLError(message, { source, positions, extensions }),
      );
    }
    const { message, extensions } =
      thrown instanceof GatewayError ? thrown : maskError(thrown, logger, requestId);
    return [new GraphQLError(message, { extensions })];
  }

  return makeServer({
    async onConnect({ connectionParams = {} }) {
      const given = connectionParams.authorization ?? connectionParams.Authorization;
      if (typeof given === 'string') authorization = given;
      identity = await server.authenticate(authorization).catch(() => undefined);
      if (!identity || socket.readyState !== socket.OPEN) return false;
      if (!countSocket(identity.viewer.name)) {
        socket.close(TRY_AGAIN_LATER, 'This caller has too many WebSockets open (limits.maxSockets).');
        return false;
      }
      onCaller(identity.viewer.name);
      if (identity.expiresAt !== undefined) closeAt(identity.expiresAt);
      return true;
    },
    async onSubscribe(_context, _id, payload) {
      const requestId = randomUUID();
      let started: ReturnType<typeof start>;
      try {
        // Measuring is recursive.
        checkVariableDepth(payload.variables, config.limits);
        checkVariableDepth(payload.extensions, config.limits);
        if (identity)
          await limiters.awaitEntry(
            identity.viewer,
            payload.query,
            measureJson([payload.query, payload.variables, payload.extensions], Infinity),
          );
        started = start(payload, requestId);
      } catch (error) {
        started = toErrors(error, requestId);
      }
      if (!('document' in started)) {
        const errorCodes = listErrorCodes(started);
        logger.info({ requestId, caller: identity?.viewer.name, errorCodes }, 'socket operation');
      }
      return started;
    },
    execute: ({ rootValue }) => rootValue as Results,
    subscribe: ({ rootValue }) => rootValue as Results,
    onError: (_context, _id, _payload, errors) => errors.map((error) => truncateMessage(error.toJSON())),
    onComplete(_context, _id, payload) {
      active.get(payload)?.abort();
      active.delete(payload);
    },
  });
}

/** A generator's own `return` waits for its next value, which for a subscription may never come. */
function abortOnReturn(results: Results, controller: AbortController): Results {
  const finish = results.return.bind(results);
  return Object.assign(results, {
    return(): ReturnType<typeof finish> {
      controller.abort();
      return finish();
    },
  });
}
