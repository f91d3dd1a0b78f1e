import {
  getNamedType,
  getNullableType,
  isCompositeType,
  isListType,
  Kind,
  TypeInfo,
  valueFromASTUntyped,
  visit,
  visitWithTypeInfo,
  type DocumentNode,
  type FieldNode,
  type GraphQLField,
  type GraphQLSchema,
  type OperationDefinitionNode,
  type SelectionSetNode,
} from 'graphql';
import type { Limits } from '../../config/config.js';
import { indexFragments } from './document-limits.js';

/** For a list whose length the caller does not choose, such as an invoice's lines. */
const ASSUMED_LIST_LENGTH = 5;

/** A document reads its whole invoice and its customer from the backend, whatever is selected. */
const DOCUMENT_POINTS = 50;

type Variables = Record<string, unknown>;
type Field = GraphQLField<unknown, unknown>;

/** A number where the document alone decides it, so that most requests compute nothing. */
type Amount = number | ((variables: Variables) => number);

export type Cost = (variables: Variables) => number;

const evaluate = (amount: Amount, variables: Variables): number =>
  typeof amount === 'number' ? amount : amount(variables);

const combining =
  (combine: (a: number, b: number) => number) =>
  (a: Amount, b: Amount): Amount =>
    typeof a === 'number' && typeof b === 'number'
      ? combine(a, b)
      : (variables) => combine(evaluate(a, variables), evaluate(b, variables));

const plus = combining((a, b) => a + b);
const times = combining((a, b) => a * b);
const larger = combining(Math.max);

/**
 * An operation costs a point for each object, and each aliased value, that its answer can hold. `rowPoints` is
 * added for each row of a page, which is read whole however little of it is selected.
 */
export function compileCost(
  schema: GraphQLSchema,
  document: DocumentNode,
  operation: OperationDefinitionNode,
  limits: Limits,
  rowPoints = 0,
): Cost {
  const fragments = indexFragments(document);
  const fields = indexFields(schema, document);

  function costOfSet(set: SelectionSetNode, pageSize: Amount | undefined): Amount {
    let total: Amount = 0;
    const alternatives = new Map<string, Amount>();
    for (const selection of set.selections) {
      if (selection.kind === Kind.FIELD) {
        total = plus(total, costOfField(selection, pageSize));
        continue;
      }
      const fragment =
        selection.kind === Kind.FRAGMENT_SPREAD ? fragments.get(selection.name.value) : selection;
      if (!fragment) continue;
      const cost = costOfSet(fragment.selectionSet, pageSize);
      const type = fragment.typeCondition?.name.value;
      if (type && schema.getType(type)?.astNode?.kind === Kind.OBJECT_TYPE_DEFINITION) {
        alternatives.set(type, plus(alternatives.get(type) ?? 0, cost));
      } else total = plus(total, cost);
    }
    // A value is of one object type only.
    return plus(total, [...alternatives.values()].reduce(larger, 0));
  }

  function costOfField(node: FieldNode, pageSize: Amount | undefined): Amount {
    const field = fields.get(node);
    if (!field || !node.selectionSet || !isCompositeType(getNamedType(field.type))) return node.alias ? 1 : 0;
    const asked = askedLength(node, field, limits);
    // Introspection's chain of `ofType` nearly always ends at once.
    const isFree = field.name === 'ofType' && !node.alias;
    const own = getNamedType(field.type).name === 'InvoiceDocument' ? DOCUMENT_POINTS : isFree ? 0 : 1;
    if (field.name === 'batchStart') return plus(countItems(node), costOfSet(node.selectionSet, undefined));
    if (!isListType(getNullableType(field.type)))
      return plus(plus(own, times(asked ?? 0, rowPoints)), costOfSet(node.selectionSet, asked));
    const isPage = field.name === 'nodes' || field.name === 'edges';
    const known = getNamedType(field.type).name === '__Type' && field.name === 'types';
    const assumed = known ? Object.keys(schema.getTypeMap()).length : ASSUMED_LIST_LENGTH;
    const length = asked ?? (isPage ? pageSize : undefined) ?? assumed;
    return times(length, plus(own, costOfSet(node.selectionSet, undefined)));
  }

  const total = larger(1, costOfSet(operation.selectionSet, undefined));
  return (variables) => evaluate(total, variables);
}

/** A batch costs a point for each item. */
function countItems({ arguments: [input] = [] }: FieldNode): Amount {
  return (variables) => {
    const { items } = (input ? (valueFromASTUntyped(input.value, variables) ?? {}) : {}) as {
      items?: unknown;
    };
    return Array.isArray(items) ? 1 + items.length : 1;
  };
}

function indexFields(
  schema: GraphQLSchema,
  document: DocumentNode,
): Map<FieldNode, Field | null | undefined> {
  const fields = new Map<FieldNode, Field | null | undefined>();
  const types = new TypeInfo(schema);
  visit(document, visitWithTypeInfo(types, { Field: (node) => void fields.set(node, types.getFieldDef()) }));
  return fields;
}

/** The length that `first`, or a required list of ids, asks for. Past its own limit the resolver refuses it. */
function askedLength(node: FieldNode, field: Field, limits: Limits): Amount | undefined {
  const argument = field.args.find(
    ({ name, type }) =>
      name === 'first' || (type !== getNullableType(type) && isListType(getNullableType(type))),
  );
  if (!argument) return undefined;
  const toLength = (value: unknown): number => {
    if (Array.isArray(value)) return Math.min(value.length, limits.maxListLength);
    if (argument.name !== 'first') return 1;
    return Math.max(0, Math.min(Number(value ?? argument.defaultValue ?? Infinity), limits.maxPageSize));
  };
  const given = node.arguments?.find(({ name }) => name.value === argument.name)?.value;
  if (given?.kind === Kind.VARIABLE) return (variables) => toLength(variables[given.name.value]);
  return toLength(given && valueFromASTUntyped(given));
}
