import {
  getDirectiveValues,
  GraphQLIncludeDirective,
  GraphQLSkipDirective,
  isNonNullType,
  Kind,
  type FieldNode,
  type GraphQLObjectType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  type SelectionNode,
} from 'graphql';
import type { Backend } from '../connectors/backend.js';
import type { CustomerPart } from '../domain/customer.js';
import type { Part, Want } from '../domain/invoice.js';
import type { InvoiceNeeds } from '../listing/one-age.js';
import { CUSTOMER_FIELDS, INVOICE_FIELDS, LIVE_FIELDS } from './fields.js';

type Path = readonly string[];

/** The fields of a customer that follow from its key and its name. */
const NAME_FIELDS = new Set(['__typename', 'id', 'backend', 'name']);

function partsOf<P>(fields: readonly string[], table: Record<string, readonly P[]>): Set<P> {
  return new Set(fields.flatMap((field) => (Object.hasOwn(table, field) ? (table[field] ?? []) : [])));
}

function invoiceNeedsAt(...paths: Path[]): (info: GraphQLResolveInfo) => InvoiceNeeds {
  return fromSelection(paths, (fields, schema) => {
    const parts = [...partsOf<Part>(fields, INVOICE_FIELDS)];
    const mayNeedLines = fields.includes('taxBreakdown');
    const wanted = new Set<Part>(mayNeedLines ? [...parts, 'lines'] : parts);
    const withActions = (backend: Backend): Want =>
      new Set([...wanted, ...backend.connector.stateTable.needs]);
    const types = (schema.getType('Invoice') as GraphQLObjectType).getFields();
    const isLive = LIVE_FIELDS.some((field) => fields.includes(field));
    return {
      want: fields.includes('actions') ? withActions : (): Want => wanted,
      required: [
        ...partsOf<Part>(
          fields.filter((field) => isNonNullType(types[field]?.type)),
          INVOICE_FIELDS,
        ),
      ],
      isMetBy: (copy) =>
        !isLive &&
        parts.every((part) => copy[part] !== undefined) &&
        (!mayNeedLines || (copy.lines ?? copy.totals?.taxShares) !== undefined),
    };
  });
}

export const invoiceNeeds = invoiceNeedsAt([]);
export const invoicePageNeeds = invoiceNeedsAt(['nodes'], ['edges', 'node']);
export const payloadNeeds = invoiceNeedsAt(['invoice'], ['invoices'], ['creditNote']);
export const customerWant = fromSelection([[]], (fields) => partsOf<CustomerPart>(fields, CUSTOMER_FIELDS));
export const customerPageWant = fromSelection([['nodes']], (fields) =>
  partsOf<CustomerPart>(fields, CUSTOMER_FIELDS),
);
export const needsNameAlone = fromSelection([[]], (fields) =>
  fields.every((field) => NAME_FIELDS.has(field)),
);
export const selectsCredit = fromSelection(
  [['totals'], ['byBackend', 'totals'], ['byCustomer', 'totals']],
  (fields) => fields.includes('unappliedCredit') || fields.includes('balance'),
);
export const selectedFields = fromSelection([[]], (fields) => fields);

/** Derives a value from the names of the fields selected at some paths, once for each place in a document. */
function fromSelection<T>(
  paths: readonly Path[],
  derive: (fields: string[], schema: GraphQLSchema) => T,
): (info: GraphQLResolveInfo) => T {
  const known = new WeakMap<FieldNode, T>();
  return (info) => {
    const only = info.fieldNodes.length === 1 ? info.fieldNodes[0] : undefined;
    const cached = only && known.get(only);
    if (cached !== undefined) return cached;
    const walk = { info, conditional: false };
    const leaves = paths.flatMap((path) =>
      path.reduce(
        (fields, name) =>
          childrenOf(
            fields.filter((field) => field.name.value === name),
            walk,
          ),
        childrenOf(info.fieldNodes, walk),
      ),
    );
    const value = derive([...new Set(leaves.map((field) => field.name.value))], info.schema);
    if (only && !walk.conditional) known.set(only, value);
    return value;
  };
}

function childrenOf(
  fields: readonly FieldNode[],
  walk: { info: GraphQLResolveInfo; conditional: boolean },
): FieldNode[] {
  const children: FieldNode[] = [];
  const spread = new Set<string>();
  const visit = (selection: SelectionNode): void => {
    if (selection.directives?.length) {
      walk.conditional = true;
      if (getDirectiveValues(GraphQLSkipDirective, selection, walk.info.variableValues)?.if === true) return;
      if (getDirectiveValues(GraphQLIncludeDirective, selection, walk.info.variableValues)?.if === false)
        return;
    }
    if (selection.kind === Kind.FIELD) children.push(selection);
    else if (selection.kind === Kind.INLINE_FRAGMENT) selection.selectionSet.selections.forEach(visit);
    else if (!spread.has(selection.name.value)) {
      spread.add(selection.name.value);
      walk.info.fragments[selection.name.value]?.selectionSet.selections.forEach(visit);
    }
  };
  for (const field of fields) field.selectionSet?.selections.forEach(visit);
  return children;
}
