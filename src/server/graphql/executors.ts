import {
  execute,
  Kind,
  OperationTypeNode,
  visit,
  type DocumentNode,
  type ExecutionResult,
  type GraphQLSchema,
  type OperationDefinitionNode,
} from 'graphql';
import { compileQuery, isCompiledQuery } from 'graphql-jit';
import type { RequestContext } from '../../resolvers/context.js';

export type Executor = (
  context: RequestContext,
  variables: Record<string, unknown> | undefined,
  rootValue?: unknown,
) => ExecutionResult | Promise<ExecutionResult>;

export type ExecutorFactory = (
  schema: GraphQLSchema,
  document: DocumentNode,
  operation: OperationDefinitionNode,
) => Executor;

const interpreted: ExecutorFactory = (schema, document, operation) => {
  const operationName = operation.name?.value;
  return (contextValue, variableValues, rootValue) =>
    execute({ schema, document, operationName, contextValue, variableValues, rootValue });
};

/** Compiles a query when it comes a second time: compiling costs more than one run saves. */
const compiled: ExecutorFactory = (schema, document, operation) => {
  const interpret = interpreted(schema, document, operation);
  if (!canCompile(document, operation)) return interpret;
  let runs = 0;
  let run = interpret;
  return (context, variables) => {
    if (++runs === 2) {
      // The compiler writes its notes into the nodes, which the document's other operations share.
      const own = visit(document, { leave: (node) => ({ ...node }) });
      const result = compileQuery(schema, own, operation.name?.value, {
        disablingCapturingStackErrors: true,
      });
      if (isCompiledQuery(result)) run = (value, given) => result.query(undefined, value, given);
    }
    return run(context, variables);
  };
};

/** Keeps from graphql-jit what it does not run exactly as graphql-js does. */
function canCompile(document: DocumentNode, operation: OperationDefinitionNode): boolean {
  // It goes on to a later mutation after an earlier one has failed and nulled the whole answer.
  let suits = operation.operation === OperationTypeNode.QUERY;
  const nullable = new Set(
    operation.variableDefinitions
      ?.filter(({ type }) => type.kind !== Kind.NON_NULL_TYPE)
      .map(({ variable }) => variable.name.value),
  );
  const conditional = ({ directives }: { directives?: readonly unknown[] }): void => {
    if (directives?.length) suits = false;
  };
  visit(document, {
    // Its answers are plain objects, where `__proto__` is no ordinary key. Introspection gains nothing.
    Name({ value }) {
      if (value.startsWith('__') && value !== '__typename') suits = false;
    },
    // It ignores the default of a variable that cannot be null.
    VariableDefinition({ type, defaultValue }) {
      if (defaultValue && type.kind === Kind.NON_NULL_TYPE) suits = false;
    },
    // It merges the conditions of a fragment that is spread in several places.
    FragmentSpread: conditional,
    InlineFragment: conditional,
    // It reads a null condition as false, where the specification wants an error.
    Directive({ arguments: [condition] = [] }) {
      const value = condition?.value;
      if (value?.kind === Kind.VARIABLE && nullable.has(value.name.value)) suits = false;
    },
  });
  return suits;
}

export const EXECUTORS = { graphql: interpreted, jit: compiled };
