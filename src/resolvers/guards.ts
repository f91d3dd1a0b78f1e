import { MapperKind, mapSchema } from '@graphql-tools/utils';
import {
  defaultFieldResolver,
  getNamedType,
  getNullableType,
  isCompositeType,
  isListType,
  type GraphQLFieldConfig,
  type GraphQLFieldResolver,
  type GraphQLSchema,
} from 'graphql';
import { GatewayError } from '../domain/errors.js';
import { findFault, whyNeverValid } from '../domain/input.js';
import { isStaff, requireScope } from '../domain/viewer.js';
import type { RequestContext, RequestLimits } from './context.js';

type Args = Record<string, unknown>;
type Resolver = GraphQLFieldResolver<unknown, RequestContext, Args>;

// These are about the caller and its writes, and check their own scopes.
const NOT_READS = new Set(['operation', 'uncertainOperations', 'batch', 'batches', 'viewer']);

/** Puts on every field what none may miss: the `read` scope, `@staffOnly`, limits on arguments, and taking turns. */
export function guardSchema(schema: GraphQLSchema): GraphQLSchema {
  return mapSchema(schema, {
    [MapperKind.OBJECT_FIELD](plain: Field, name, typeName) {
      const field = paceField(plain, typeName);
      const reads = (typeName === 'Query' && !NOT_READS.has(name)) || typeName === 'Subscription';
      const staffOnly =
        field.astNode?.directives?.some((directive) => directive.name.value === 'staffOnly') ?? false;
      const hasArgs = Object.keys(field.args ?? {}).length > 0 && typeName !== 'Money';
      if (!reads && !staffOnly && !hasArgs) return field;
      const guard =
        (resolve: Resolver): Resolver =>
        (parent, args, context, info) => {
          if (reads) requireScope(context.viewer, 'read');
          if (staffOnly && !isStaff(context.viewer)) return null;
          if (hasArgs) checkArguments(args, context.limits, typeName === 'Mutation');
          return resolve(parent, args, context, info);
        };
      return field.subscribe
        ? { ...field, subscribe: guard(field.subscribe) }
        : { ...field, resolve: guard(field.resolve ?? defaultFieldResolver) };
    },
  });
}

type Field = GraphQLFieldConfig<unknown, RequestContext, Args>;

/** Root fields and pages start in the caller's turn. So does the building of a list, or of an object that was awaited. */
function paceField(field: Field, typeName: string): Field {
  const isList = isListType(getNullableType(field.type));
  if (!isCompositeType(getNamedType(field.type)) && typeName !== 'Query') return field;
  if (field.subscribe || !(isList || field.resolve)) return field;
  const { resolve = defaultFieldResolver } = field;
  const paced: Resolver = (parent, args, context, info) => {
    const value: unknown = resolve(parent, args, context, info);
    const { pacer } = context;
    if (!pacer) return value;
    if (!(value instanceof Promise)) return isList ? pacer.paceList(value, info) : value;
    return value.then((it) => (isList ? pacer.paceList(it, info) : pacer.paceObject(it, info)));
  };
  if (typeName !== 'Query' && !field.args?.first) return { ...field, resolve: paced };
  return {
    ...field,
    resolve: (parent, args, context, info) =>
      context.turns
        ? context.turns.next().then(() => paced(parent, args, context, info))
        : paced(parent, args, context, info),
  };
}

/** A mutation answers bad values itself, with `userErrors`. */
export function checkArguments(
  args: Args,
  { maxPageSize, maxListLength }: RequestLimits,
  isMutation = false,
): void {
  if (typeof args.first === 'number' && args.first < 0) {
    throw new GatewayError('BAD_USER_INPUT', `"first" cannot be negative, and is ${args.first}.`);
  }
  if (typeof args.first === 'number' && args.first > maxPageSize) {
    const message = `"first" is ${args.first}, and a page holds at most ${maxPageSize} (limits.maxPageSize).`;
    throw new GatewayError('LIMIT_EXCEEDED', message, { limit: 'maxPageSize' });
  }
  // A batch's items have a limit of their own.
  const { items } = (args.input ?? {}) as { items?: unknown };
  const long = findFault(args, (value) =>
    Array.isArray(value) && value !== items && value.length > maxListLength
      ? `has ${value.length} entries`
      : undefined,
  );
  if (long) {
    const message = `"${long.path.join('.')}" ${long.message}, and a list holds at most ${maxListLength} (limits.maxListLength).`;
    throw new GatewayError('LIMIT_EXCEEDED', message, { limit: 'maxListLength' });
  }
  const fault = isMutation ? undefined : findFault(args, whyNeverValid);
  if (fault) throw new GatewayError('BAD_USER_INPUT', `"${fault.path.join('.')}": ${fault.message}`);
}
