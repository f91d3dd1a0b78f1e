import {
  createSourceEventStream,
  getVariableValues,
  OperationTypeNode,
  type DocumentNode,
  type GraphQLError,
} from 'graphql';
import type { ServerDependencies } from '../context.js';
import { formatErrors, limitExceeded } from '../errors.js';
import { chargeOrWait, type CostReport } from '../limits/budgets.js';
import { checkVariableDepth } from '../limits/document-limits.js';
import type { Limiters } from '../limits/limiters.js';
import type { Answer } from './answer.js';
import { MAX_ERRORS, type Prepared } from './documents.js';
import { createExecution, type Job } from './execution.js';
import { createPlanner } from './plans.js';

export interface OperationRequest extends Pick<
  Job,
  'variables' | 'identity' | 'requestId' | 'signal' | 'socket' | 'waitMs'
> {
  prepared: Prepared;
  operationName: string | null | undefined;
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

export function createAdmission(dependencies: ServerDependencies, limiters: Limiters): Admit {
  const { services, config, logger, metrics } = dependencies;
  const { schema } = services;
  const { limits } = config;
  const { budgets } = limiters;
  const findPlan = createPlanner(schema, config);
  const execution = createExecution(dependencies, limiters);

  async function* subscribe(
    job: Job,
    { prepared, operationName }: OperationRequest,
    points: number,
  ): ReturnType<Admitted['subscribe']> {
    const { identity, requestId, signal } = job;
    const events = await createSourceEventStream({
      schema,
      document: prepared.document,
      operationName,
      variableValues: job.variables,
      contextValue: services.createContext({ viewer: identity.viewer, requestId, signal }),
    });
    if (!(Symbol.asyncIterator in events))
      return yield {
        result: { errors: formatErrors(events.errors ?? [], logger, requestId) },
        release: () => undefined,
      };
    for await (const event of events) {
      await chargeOrWait(budgets, identity, points, signal);
      const answer = await execution.event(job, event);
      budgets.chargeForSize(identity, points, answer.bytes);
      yield answer;
    }
  }

  return (request) => {
    const { prepared, variables, identity, requestId, signal, socket } = request;
    const plan = findPlan(prepared.document, request.operationName);
    const { operation } = plan;
    checkVariableDepth(variables, limits);
    const definitions = operation.variableDefinitions ?? [];
    const { errors, coerced } = getVariableValues(schema, definitions, variables ?? {}, {
      maxErrors: MAX_ERRORS,
    });
    if (errors) return { errors: formatErrors(errors, logger, requestId) };
    const points = plan.cost(coerced);
    if (points > limits.maxCost)
      throw limitExceeded(
        limits,
        'maxCost',
        `The operation costs ${points}; ask for smaller pages or fewer lists`,
      );
    const cost = budgets.charge(identity, points);
    const refund = (): void => budgets.refund(identity, points);
    const job: Job = {
      plan,
      variables,
      weight: plan.weight(coerced),
      refund,
      identity,
      requestId,
      signal,
      socket,
      waitMs: request.waitMs,
    };
    const { operation: type } = operation;
    const name = operation.name?.value.slice(0, MAX_NAME_LENGTH);

    return {
      document: prepared.document,
      type,
      name,
      cost,
      async execute() {
        const started = performance.now();
        const { result, large, release, bytes } = await (type === OperationTypeNode.MUTATION
          ? execution.mutation(job)
          : execution.query(job));
        const paid = budgets.chargeForSize(identity, points, bytes) ?? cost;
        const seconds = (performance.now() - started) / 1000;
        metrics.observeOperation({ name, type, outcome: result.errors ? 'error' : 'ok', seconds });
        return { result: { ...result, extensions: { cost: paid } }, large, release };
      },
      subscribe: () => subscribe(job, request, points),
    };
  };
}
