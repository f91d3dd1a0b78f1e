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
import type { Identity } from '../auth/authenticate.js';
import { chargeOrWait, type Charge, type CostReport } from '../limits/budgets.js';
import { compileCost, type Cost } from '../limits/cost.js';
import { checkVariableDepth } from '../limits/document-limits.js';
import { MAX_ERRORS, type Prepared } from './documents.js';
import { limitExceeded, formatErrors } from '../errors.js';
import { EXECUTORS, type Executor } from './executors.js';
import { isLargerThan } from '../limits/response-size.js';
import type { ServerDependencies } from '../context.js';

export interface OperationRequest {
  prepared: Prepared;
  operationName: string | null | undefined;
  variables: Record<string, unknown> | undefined;
  identity: Identity;
  requestId: string;
  signal: AbortSignal;
}

/** An operation that has passed the limits and been paid for. */
export interface Admitted {
  document: DocumentNode;
  type: OperationTypeNode;
  /** For logs and metrics. */
  name: string | undefined;
  cost: CostReport;
  execute(): Promise<ExecutionResult>;
  /** One result for each event of a subscription. */
  subscribe(): AsyncGenerator<ExecutionResult, void, void>;
}

/** The one way in for every transport. Throws a GatewayError, or gives the errors of bad variables. */
export type Admit = (request: OperationRequest) => Admitted | { errors: readonly GraphQLError[] };

const MAX_NAME_LENGTH = 64;

interface Plan {
  cost: Cost;
  run: Executor;
}

export function createAdmission(
  { services, config, logger, metrics }: ServerDependencies,
  charge: Charge,
): Admit {
  const { schema } = services;
  const { limits } = config;
  // Each plan lives as long as its document stays in the cache.
  const plans = new WeakMap<OperationDefinitionNode, Plan>();

  return ({ prepared: { document }, operationName, variables, identity, requestId, signal }) => {
    const operation = getOperationAST(document, operationName);
    if (!operation) {
      const problem = operationName ? `has no operation "${operationName}"` : 'needs an operationName';
      throw new GatewayError('BAD_USER_INPUT', `The document ${problem}.`);
    }
    const plan = plans.get(operation) ?? {
      cost: compileCost(schema, document, operation, limits),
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
    const cost = charge(identity, points);
    const caller: Caller = { viewer: identity.viewer, requestId, signal };
    const { operation: type } = operation;
    const name = operation.name?.value.slice(0, MAX_NAME_LENGTH);

    // Each event gets a context of its own, so that none is answered from an earlier one's loaders.
    async function run(event?: unknown): Promise<ExecutionResult> {
      const result = present(await plan.run(services.createContext(caller), variables, event));
      return isLargerThan(result, limits.maxResponseBytes) ? tooLarge(type, limits) : result;
    }

    return {
      document,
      type,
      name,
      cost,
      async execute() {
        const started = performance.now();
        const result = await run();
        const seconds = (performance.now() - started) / 1000;
        metrics.observeOperation({ name, type, outcome: result.errors ? 'error' : 'ok', seconds });
        return { ...result, extensions: { cost } };
      },
      async *subscribe() {
        const events = await createSourceEventStream({
          schema,
          document,
          operationName,
          variableValues: variables,
          contextValue: services.createContext(caller),
        });
        if (!(Symbol.asyncIterator in events)) return yield present(events);
        for await (const event of events) {
          await chargeOrWait(charge, identity, points, signal);
          yield await run(event);
        }
      },
    };
  };
}

function tooLarge(type: OperationTypeNode, limits: Limits): ExecutionResult {
  const what =
    type === OperationTypeNode.MUTATION ? 'The mutations have run, but their answer' : 'The answer';
  const { message, extensions } = limitExceeded(limits, 'maxResponseBytes', `${what} has too many bytes`);
  return { data: null, errors: [new GraphQLError(message, { extensions })] };
}
