import type { Socket } from 'node:net';
import { GraphQLError, OperationTypeNode, type ExecutionResult } from 'graphql';
import type { Limits } from '../../config/config.js';
import type { GatewayError } from '../../domain/errors.js';
import { Pacer } from '../../resolvers/pacing.js';
import type { Identity } from '../auth/authenticate.js';
import type { ServerDependencies } from '../context.js';
import { callerLeft, formatErrors, limitExceeded } from '../errors.js';
import type { Limiters } from '../limits/limiters.js';
import { serializeResult, withJsonData, type Answer } from './answer.js';
import { IndexAnswers } from './index-answers.js';
import type { Plan } from './plans.js';
import { SharedAnswers } from './shared-answers.js';

/** An operation that has passed the limits and been paid for. */
export interface Job {
  plan: Plan;
  variables: Record<string, unknown> | undefined;
  weight: number;
  /** Gives back what was paid, where the operation is refused before it runs. */
  refund(): void;
  identity: Identity;
  requestId: string;
  signal: AbortSignal;
  /** From `Prefer: wait=N`. Only a query goes by it. */
  waitMs?: number | undefined;
  /** The connection that the answer will go out on. */
  socket: Socket;
}

export interface Built extends Answer {
  bytes: number;
}

/** Each rejects with OVERLOADED. A mutation has then not run. */
export interface Execution {
  query(job: Job): Promise<Built>;
  mutation(job: Job): Promise<Built>;
  /** Each event gets a context of its own, so that none is answered from an earlier one's loaders. */
  event(job: Job, event: unknown): Promise<Built>;
}

/** A heavier mutation's payload is a read like any other, and takes turns. */
const MAX_PRIORITY_WEIGHT = 2_000;
/** A query with more variables than this is not worth comparing with others. */
const MAX_QUESTION_LENGTH = 4_000;

export function createExecution(
  { services, config: { limits, answerCacheBytes }, logger }: ServerDependencies,
  { reads, writes, scheduler, unsent }: Limiters,
): Execution {
  let mutationsEnded = 0;
  const kept = new IndexAnswers(services, answerCacheBytes);
  const shared = new SharedAnswers({
    countWrites: () => mutationsEnded + services.sync.feed.countNotices(),
    replicated: services.store.replicated,
    maxFollowers: limits.maxConcurrentRequests,
  });

  async function build(job: Job, event?: unknown): Promise<Built & { readBackend: boolean }> {
    const { plan, identity, requestId, signal } = job;
    const { viewer } = identity;
    const type = plan.operation.operation;
    const reservation = unsent.reserve(viewer.name, job.socket, type !== OperationTypeNode.QUERY);
    const release = (): void => reservation.release();
    let bytes = 0;
    let refusal: GatewayError | undefined;
    function grow(size: number): boolean {
      bytes = size;
      refusal ??= size > limits.maxResponseBytes ? tooLarge(type, limits) : reservation.growTo(size);
      return !refusal && !signal.aborted;
    }

    try {
      const turns = scheduler.open(viewer.name);
      const hasPriority = type === OperationTypeNode.MUTATION && job.weight <= MAX_PRIORITY_WEIGHT;
      const resolverTurns = hasPriority ? undefined : turns;
      const pacer = new Pacer(resolverTurns, grow);
      const waitMs = type === OperationTypeNode.QUERY ? job.waitMs : undefined;
      const context = services.createContext({
        viewer,
        requestId,
        signal,
        waitMs,
        turns: resolverTurns,
        pacer,
      });
      const execute = (): ReturnType<Plan['run']> => plan.run(context, job.variables, event);
      const raw = await (hasPriority ? scheduler.prioritize(execute) : execute());
      const result = raw.errors ? { ...raw, errors: formatErrors(raw.errors, logger, requestId) } : raw;
      const answer = refusal ? undefined : await serializeResult(result, turns, grow);
      const readBackend = context.hasReadBackend();
      if (answer && !refusal && !signal.aborted) return { ...answer, release, bytes, readBackend };
      if (refusal?.code === 'OVERLOADED') throw refusal;
      release();
      return { result: toFailure(refusal ?? callerLeft()), release, bytes, readBackend };
    } catch (error) {
      release();
      throw error;
    }
  }

  /** An answer that was built for another request. It is as small as one that is written out in one go. */
  function reuse({ identity, socket }: Job, json: Buffer): Built {
    const reservation = unsent.reserve(identity.viewer.name, socket);
    const release = (): void => reservation.release();
    const refusal = reservation.growTo(json.length);
    if (!refusal) return { ...withJsonData(json), release, bytes: json.length };
    release();
    throw refusal;
  }

  async function queued<T>(job: Job, work: () => Promise<T>, patient = false): Promise<T> {
    const { identity, weight, signal } = job;
    const queue = job.plan.operation.operation === OperationTypeNode.MUTATION ? writes : reads;
    const leave = await queue
      .enter({ caller: identity.viewer.name, weight, signal, patient })
      .catch((error: unknown) => {
        job.refund();
        throw error;
      });
    try {
      return await work();
    } finally {
      leave();
    }
  }

  async function query(job: Job): Promise<Built> {
    const { viewer } = job.identity;
    const question = `${job.plan.id} ${JSON.stringify(job.variables)}`;
    if (question.length > MAX_QUESTION_LENGTH) return queued(job, () => build(job));
    const key = `${viewer.permissionKey} ${viewer.name} ${job.waitMs} ${question}`;
    const joined = shared.join(key);
    if (joined) {
      const json = await joined;
      return json ? reuse(job, json) : queued(job, () => build(job));
    }

    const leader = shared.lead(key);
    try {
      return await queued(job, async () => {
        // Across replicas, a query can be joined only before it starts. Those that came with it get one turn to do so.
        if (services.store.replicated) await scheduler.open(viewer.name).next();
        leader.start();
        const mayKeep = job.plan.mayKeep && kept.isUseful;
        const look = (): ReturnType<typeof kept.find> => kept.find(question, viewer);
        const earlier = !mayKeep
          ? undefined
          : await (services.store.replicated ? scheduler.open(viewer.name).readStore(look) : look());
        if (earlier?.json) {
          leader.finish(earlier.json);
          return reuse(job, earlier.json);
        }
        const built = await build(job);
        const keeper = built.readBackend ? undefined : earlier;
        if (built.large || built.result.errors || !(keeper ?? leader.hasFollowers())) return built;
        const json = Buffer.from(JSON.stringify(built.result.data));
        keeper?.keep(json);
        leader.finish(json);
        return { ...built, ...withJsonData(json) };
      });
    } finally {
      leader.finish();
    }
  }

  return {
    query,
    mutation: (job) => queued(job, () => build(job).finally(() => mutationsEnded++)),
    event: (job, event) => queued(job, () => build(job, event), true),
  };
}

function toFailure({ message, extensions }: GatewayError): ExecutionResult {
  return { data: null, errors: [new GraphQLError(message, { extensions })] };
}

function tooLarge(type: OperationTypeNode, limits: Limits): GatewayError {
  const what =
    type === OperationTypeNode.MUTATION ? 'The mutations have run, but their answer' : 'The answer';
  return limitExceeded(limits, 'maxResponseBytes', `${what} has too many bytes`);
}
