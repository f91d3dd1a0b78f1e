import type { Socket } from 'node:net';
import {
  createSourceEventStream,
  getOperationAST,
  getVariableValues,
  GraphQLError,
  OperationTypeNode,
  type DocumentNode,
  type ExecutionResult,
  type OperationDefinitionNode,
} from 'graphql';
import type { Limits } from '../../config/config.js';
import { GatewayError } from '../../domain/errors.js';
import type { Caller } from '../../resolvers/context.js';
import { Pacer } from '../../resolvers/pacing.js';
import type { Identity } from '../auth/authenticate.js';
import { chargeOrWait, type CostReport } from '../limits/budgets.js';
import { compileCost, type Cost } from '../limits/cost.js';
import { checkVariableDepth } from '../limits/document-limits.js';
import { MAX_ERRORS, type Prepared } from './documents.js';
import { callerLeft, limitExceeded, formatErrors } from '../errors.js';
import { EXECUTORS, type Executor } from './executors.js';
import type { Limiters } from '../limits/limiters.js';
import { serializeResult, type Answer } from './answer.js';
import type { ServerDependencies } from '../context.js';

export interface OperationRequest {
  prepared: Prepared;
  operationName: string | null | undefined;
  variables: Record<string, unknown> | undefined;
  identity: Identity;
  requestId: string;
  signal: AbortSignal;
  /** The connection that the answer will go out on. */
  socket: Socket;
}

/** An operation that has passed the limits and been paid for. */
export interface Admitted {
  document: DocumentNode;
  type: OperationTypeNode;
  /** For logs and metrics. */
  name: string | undefined;
  cost: CostReport;
  /** Rejects with OVERLOADED. A mutation has then not run. */
  execute(): Promise<Answer>;
  /** One answer for each event of a subscription. */
  subscribe(): AsyncGenerator<Answer, void, void>;
}

/** The one way in for every transport. Throws a GatewayError, or gives the errors of bad variables. */
export type Admit = (request: OperationRequest) => Admitted | { errors: readonly GraphQLError[] };

const MAX_NAME_LENGTH = 64;

/** A row that is read takes about as much memory as this many values of an answer. */
const ROW_WEIGHT = 10;

/** A heavier mutation's payload is a read like any other, and takes turns. */
const MAX_PRIORITY_WEIGHT = 2_000;

interface Plan {
  cost: Cost;
  weight: Cost;
  run: Executor;
}

export function createAdmission(
  { services, config, logger, metrics }: ServerDependencies,
  { budgets, reads, writes, scheduler, unsent }: Limiters,
): Admit {
  const { schema } = services;
  const { limits } = config;
  // Each plan lives as long as its document stays in the cache.
  const plans = new WeakMap<OperationDefinitionNode, Plan>();

  return ({ prepared: { document }, operationName, variables, identity, requestId, signal, socket }) => {
    const operation = getOperationAST(document, operationName);
    if (!operation) {
      const problem = operationName ? `has no operation "${operationName}"` : 'needs an operationName';
      throw new GatewayError('BAD_USER_INPUT', `The document ${problem}.`);
    }
    const plan = plans.get(operation) ?? {
      cost: compileCost(schema, document, operation, limits),
      weight: compileCost(schema, document, operation, limits, ROW_WEIGHT),
      run: EXECUTORS[config.executor](schema, document, operation),
    };
    plans.set(operation, plan);

    const present = (result: ExecutionResult): ExecutionResult =>
      result.errors ? { ...result, errors: formatErrors(result.errors, logger, requestId) } : result;

    checkVariableDepth(variables, limits);
    const { errors, coerced } = getVariableValues(
      schema,
      operation.variableDefinitions ?? [],
      variables ?? {},
      {
        maxErrors: MAX_ERRORS,
      },
    );
    if (errors) return { errors: formatErrors(errors, logger, requestId) };
    const points = plan.cost(coerced);
    if (points > limits.maxCost) {
      throw limitExceeded(
        limits,
        'maxCost',
        `The operation costs ${points}; ask for smaller pages or fewer lists`,
      );
    }
    const cost = budgets.charge(identity, points);
    const weight = plan.weight(coerced);
    const { viewer } = identity;
    const caller: Caller = { viewer, requestId, signal };
    const { operation: type } = operation;
    const name = operation.name?.value.slice(0, MAX_NAME_LENGTH);

    const isQuery = type === OperationTypeNode.QUERY;
    const isMutation = type === OperationTypeNode.MUTATION;

    // Each event gets a context of its own, so that none is answered from an earlier one's loaders.
    async function run(event?: unknown): Promise<[Answer, CostReport]> {
      const reservation = unsent.reserve(viewer.name, socket, !isQuery);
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
        const resolverTurns = isMutation && weight <= MAX_PRIORITY_WEIGHT ? undefined : turns;
        const pacer = new Pacer(resolverTurns, grow);
        const context = services.createContext({ ...caller, turns: resolverTurns, pacer });
        const execute = (): ReturnType<Executor> => plan.run(context, variables, event);
        const result = present(await (resolverTurns ? execute() : scheduler.prioritize(execute)));
        const answer = refusal ? undefined : await serializeResult(result, turns, grow);
        const paid = budgets.chargeForSize(identity, points, bytes) ?? cost;
        if (answer && !refusal && !signal.aborted) return [{ ...answer, release }, paid];
        if (refusal?.code === 'OVERLOADED') throw refusal;
        release();
        const { message, extensions } = refusal ?? callerLeft();
        return [
          { result: { data: null, errors: [new GraphQLError(message, { extensions })] }, release },
          paid,
        ];
      } catch (error) {
        release();
        throw error;
      }
    }

    return {
      document,
      type,
      name,
      cost,
      async execute() {
        const started = performance.now();
        const queue = isMutation ? writes : reads;
        const leave = await queue.enter({ caller: viewer.name, weight, signal }).catch((error: unknown) => {
          budgets.refund(identity, points);
          throw error;
        });
        const [answer, paid] = await run().finally(leave);
        const { result } = answer;
        const seconds = (performance.now() - started) / 1000;
        metrics.observeOperation({ name, type, outcome: result.errors ? 'error' : 'ok', seconds });
        return { ...answer, result: { ...result, extensions: { cost: paid } } };
      },
      async *subscribe() {
        const events = await createSourceEventStream({
          schema,
          document,
          operationName,
          variableValues: variables,
          contextValue: services.createContext(caller),
        });
        if (!(Symbol.asyncIterator in events))
          return yield { result: present(events), release: () => undefined };
        for await (const event of events) {
          await chargeOrWait(budgets, identity, points, signal);
          const leave = await reads.enter({ caller: viewer.name, weight, signal, patient: true });
          const [answer] = await run(event).finally(leave);
          yield answer;
        }
      },
    };
  };
}

function tooLarge(type: OperationTypeNode, limits: Limits): GatewayError {
  const what =
    type === OperationTypeNode.MUTATION ? 'The mutations have run, but their answer' : 'The answer';
  return limitExceeded(limits, 'maxResponseBytes', `${what} has too many bytes`);
}
