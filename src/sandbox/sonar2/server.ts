import {
  buildSchema,
  executeSync,
  getNamedType,
  getOperationAST,
  GraphQLError,
  Kind,
  OperationTypeNode,
  parse,
  validate,
  type DocumentNode,
  type GraphQLFieldResolver,
  type GraphQLScalarType,
  type GraphQLSchema,
} from 'graphql';
import { LRUCache } from 'lru-cache';
import type { Handler, SandboxOperation, SandboxOptions, SandboxRequest } from '../sandbox.js';
import type { Mutations } from './billing-mutations.js';
import { refuse } from './errors.js';
import { toConnection, type ListArguments } from './lists.js';
import { TYPE_DEFS } from './schema.js';

type Row = Record<string, unknown>;

const SCALARS = {
  Int64Bit: /^-?\d{1,18}$/,
  Date: /^\d{4}-\d\d-\d\d$/,
  Datetime: /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d[+-]\d\d:\d\d$/,
  Numeric: /^\d+$/,
  EmailAddress: /^[^@\s]+@[^@\s]+$/,
};

let built: GraphQLSchema | undefined;

export function getSchema(): GraphQLSchema {
  if (built) return built;
  built = buildSchema(TYPE_DEFS);
  for (const [name, form] of Object.entries(SCALARS)) {
    const scalar = built.getType(name) as GraphQLScalarType;
    scalar.parseValue = (value): string =>
      form.test(String(value)) ? String(value) : refuse(`This is no ${name}.`);
    scalar.parseLiteral = (node): unknown => scalar.parseValue('value' in node ? node.value : null);
  }
  return built;
}

const documents = new LRUCache<string, { document?: DocumentNode; errors: readonly GraphQLError[] }>({
  max: 200,
});

function readDocument({ body }: SandboxRequest): {
  document?: DocumentNode;
  errors: readonly GraphQLError[];
} {
  const { query } = (body ?? {}) as Row;
  const text = typeof query === 'string' ? query : '';
  let known = documents.get(text);
  if (known) return known;
  try {
    const document = parse(text);
    known = { document, errors: validate(getSchema(), document) };
  } catch (error) {
    if (!(error instanceof GraphQLError)) throw error;
    known = { errors: [error] };
  }
  documents.set(text, known);
  return known;
}

/** Names a call by its first root field. */
export function describeOperation(request: SandboxRequest): SandboxOperation | undefined {
  const { document } = readDocument(request);
  const operation = document && getOperationAST(document);
  const [first] = operation?.selectionSet.selections ?? [];
  if (!operation || first?.kind !== Kind.FIELD) return undefined;
  return {
    name: `${operation.operation} ${first.name.value}`,
    writes: operation.operation === OperationTypeNode.MUTATION,
  };
}

/** Guess: errors come with status 200, as the GraphQL specification has them. */
export function createEndpoint(
  root: Row,
  mutations: Mutations,
  quirks: NonNullable<SandboxOptions['quirks']>,
): Handler {
  const fieldResolver: GraphQLFieldResolver<Row, unknown, ListArguments> = (source, args, _, info) => {
    const { fieldName, parentType, returnType } = info;
    if (quirks.forbidden === fieldName) refuse('You do not have permission to do this.', 'authorization');
    if (parentType.name === 'Mutation') {
      if (quirks.ignoresWrites === fieldName) return { id: args.id ?? '1', success: true };
      const result = mutations[fieldName]?.(args as never);
      return quirks.failsAfter === fieldName ? refuse('Internal server error', 'internal') : result;
    }
    const value = source[fieldName];
    if (fieldName === 'account' && (value as Row).archived && !args.include_archived) return null;
    const isList = Array.isArray(value) && getNamedType(returnType).name.endsWith('Connection');
    return isList ? toConnection(value as Row[], args, quirks) : value;
  };
  return (request) => {
    const { document, errors } = readDocument(request);
    if (!document || errors.length > 0) return { status: 200, body: { errors } };
    const variableValues = (request.body as { variables?: Row }).variables;
    return {
      status: 200,
      body: executeSync({ schema: getSchema(), document, rootValue: root, variableValues, fieldResolver }),
    };
  };
}
