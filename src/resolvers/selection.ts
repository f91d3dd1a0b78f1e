import {
  getDirectiveValues,
  GraphQLIncludeDirective,
  GraphQLSkipDirective,
  Kind,
  type FieldNode,
  type GraphQLResolveInfo,
  type SelectionNode,
} from 'graphql';
import type { Backend } from '../connectors/backend.js';
import type { CustomerPart } from '../domain/customer.js';
import { DISCREPANCY_PARTS } from '../domain/discrepancies.js';
import type { Part, Want } from '../domain/invoice.js';

type Path = readonly string[];

/** What a selection needs of each invoice. */
export interface InvoiceNeeds {
  want: (backend: Backend) => Want;
  /** The parts behind its non-null fields. */
  required: Part[];
}

const REQUIRED_PARTS: Record<string, readonly Part[]> = {
  status: ['status'],
  paymentStatus: ['paymentStatus'],
  overdue: ['status', 'amountDue'],
};

const INVOICE_PARTS: Record<string, readonly Part[]> = {
  ...REQUIRED_PARTS,
  subtotal: ['totals'],
  tax: ['totals'],
  total: ['totals'],
  amountPaid: ['amountPaid'],
  amountCredited: ['amountCredited'],
  amountDue: ['amountDue'],
  lines: ['lines'],
  payments: ['payments'],
  discounts: ['discounts'],
  deposits: ['deposits'],
  costCenters: ['costCenters'],
  discrepancies: DISCREPANCY_PARTS,
  actions: ['status'],
  details: ['details'],
  raw: ['raw'],
};

const CUSTOMER_PARTS: Record<string, readonly CustomerPart[]> = {
  email: ['contact'],
  phone: ['contact'],
  address: ['address'],
  availableDiscounts: ['availableDiscounts'],
  availableDeposits: ['availableDeposits'],
};

/** The fields of a customer that follow from its key and its name. */
const NAME_FIELDS = new Set(['__typename', 'id', 'backend', 'name']);

function partsOf<P>(fields: readonly string[], table: Record<string, readonly P[]>): Set<P> {
  return new Set(fields.flatMap((field) => table[field] ?? []));
}

function invoiceNeedsAt(...paths: Path[]): (info: GraphQLResolveInfo) => InvoiceNeeds {
  return fromSelection(paths, (fields) => {
    const parts = partsOf(fields, INVOICE_PARTS);
    const withActions = (backend: Backend): Want =>
      new Set([...parts, ...backend.connector.stateTable.needs]);
    return {
      want: fields.includes('actions') ? withActions : (): Want => parts,
      required: [...partsOf(fields, REQUIRED_PARTS)],
    };
  });
}

export const invoiceNeeds = invoiceNeedsAt([]);
export const invoicePageNeeds = invoiceNeedsAt(['nodes'], ['edges', 'node']);
export const payloadNeeds = invoiceNeedsAt(['invoice'], ['invoices'], ['creditNote']);
export const customerWant = fromSelection([[]], (fields) => partsOf(fields, CUSTOMER_PARTS));
export const customerPageWant = fromSelection([['nodes']], (fields) => partsOf(fields, CUSTOMER_PARTS));
export const needsNameAlone = fromSelection([[]], (fields) =>
  fields.every((field) => NAME_FIELDS.has(field)),
);
export const selectedFields = fromSelection([[]], (fields) => fields);

/** Derives a value from the names of the fields selected at some paths, once for each place in a document. */
function fromSelection<T>(
  paths: readonly Path[],
  derive: (fields: string[]) => T,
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
    const value = derive([...new Set(leaves.map((field) => field.name.value))]);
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
