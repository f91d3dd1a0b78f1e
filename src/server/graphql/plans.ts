import {
  getOperationAST,
  OperationTypeNode,
  type DocumentNode,
  type GraphQLSchema,
  type OperationDefinitionNode,
} from 'graphql';
import type { Config } from '../../config/config.js';
import { GatewayError } from '../../domain/errors.js';
import { compileCost, type Cost } from '../limits/cost.js';
import { EXECUTORS, type Executor } from './executors.js';
import { hasPlainFieldsOnly } from './index-answers.js';

/** A row that is read takes about as much memory as this many values of an answer. */
const ROW_WEIGHT = 10;

/** What is worked out once for each operation of a document. */
export interface Plan {
  id: number;
  operation: OperationDefinitionNode;
  cost: Cost;
  weight: Cost;
  run: Executor;
  /** True for a query whose answer may be kept, where it came from indexes alone. */
  mayKeep: boolean;
}

export function createPlanner(
  schema: GraphQLSchema,
  { limits, executor }: Config,
): (document: DocumentNode, operationName: string | null | undefined) => Plan {
  // Each plan lives as long as its document stays in the cache.
  const plans = new WeakMap<OperationDefinitionNode, Plan>();
  let count = 0;
  return (document, operationName) => {
    const operation = getOperationAST(document, operationName);
    if (!operation) {
      const problem = operationName ? `has no operation "${operationName}"` : 'needs an operationName';
      throw new GatewayError('BAD_USER_INPUT', `The document ${problem}.`);
    }
    let plan = plans.get(operation);
    if (!plan) {
      plan = {
        id: ++count,
        operation,
        cost: compileCost(schema, document, operation, limits),
        weight: compileCost(schema, document, operation, limits, ROW_WEIGHT),
        run: EXECUTORS[executor](schema, document, operation),
        mayKeep: operation.operation === OperationTypeNode.QUERY && hasPlainFieldsOnly(schema, document),
      };
      plans.set(operation, plan);
    }
    return plan;
  };
}
