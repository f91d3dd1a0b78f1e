import { getNamedType, isAbstractType, isLeafType, isRequiredArgument } from 'graphql';

/** No two answers agree on these. */
const CLOCK_FIELDS = ['InvoiceDocument.url', 'InvoiceDocument.expiresAt'];

/** A selection of all that an invoice has. Members of `details` may give one name two types, so it takes one. */
export const everyInvoiceField = (schema, detailsType, skip = []) =>
  everyField(schema, schema.getType('Invoice'), {
    detailsType,
    skip: ['Customer.invoices', 'Payment.source', ...CLOCK_FIELDS, ...skip],
  });

export const detailsTypes = (schema) =>
  schema
    .getType('InvoiceDetails')
    .getTypes()
    .map(({ name }) => name);

/** Selects every field below a type. A type that comes again below itself gives its leaves alone. */
function everyField(schema, type, options, above = []) {
  const { detailsType, skip } = options;
  if (isAbstractType(type)) {
    return schema
      .getPossibleTypes(type)
      .filter(({ name }) => type.name !== 'InvoiceDetails' || name === detailsType)
      .map((member) => `... on ${member.name} { ${everyField(schema, member, options, above)} }`)
      .join(' ');
  }
  const selections = Object.values(type.getFields()).flatMap((field) => {
    const named = getNamedType(field.type);
    if (skip.includes(`${type.name}.${field.name}`) || field.args.some(isRequiredArgument)) return [];
    const isLeaf = isLeafType(named);
    if (above.includes(type.name) && !isLeaf && field.name !== 'nodes') return [];
    if (isLeaf) return field.name;
    // An edge repeats a node, so there the leaves are enough.
    const path = [...above, type.name, ...(field.name === 'edges' ? ['Invoice'] : [])];
    return `${field.name} { ${everyField(schema, named, options, path)} }`;
  });
  return selections.join(' ') || '__typename';
}

/**
 * Selects every field below a type, in a document that grows no faster than the schema: a type is given in full
 * where it is nearest to the root, and by its leaves elsewhere and below `depth`.
 * `literals` holds required arguments by name, and `seen` collects each `Type.field`.
 */
export function everyFieldOnce(schema, root, { detailsType, literals, seen = new Set(), depth }) {
  const expanded = new Set();
  const top = { type: root, level: 0, parts: [] };
  const queue = [top];
  for (const { type, level, parts } of queue) {
    function open(head, below) {
      const part = { head, type: below, level: level + 1, parts: [] };
      parts.push(part);
      queue.push(part);
    }
    if (isAbstractType(type)) {
      for (const member of schema.getPossibleTypes(type))
        if (type.name !== 'InvoiceDetails' || member.name === detailsType)
          open(`... on ${member.name}`, member);
      continue;
    }
    const inFull = level < depth && !expanded.has(type);
    expanded.add(type);
    for (const field of Object.values(type.getFields())) {
      const named = getNamedType(field.type);
      const required = field.args.filter(isRequiredArgument);
      if (required.some(({ name }) => !(name in literals))) continue;
      if (!inFull && !isLeafType(named) && field.name !== 'nodes') continue;
      seen.add(`${type.name}.${field.name}`);
      const args = required.map(({ name }) => `${name}: ${JSON.stringify(literals[name])}`);
      const head = args.length > 0 ? `${field.name}(${args.join(', ')})` : field.name;
      if (isLeafType(named)) parts.push({ head });
      else open(head, named);
    }
  }
  const print = ({ parts }) =>
    parts.map((part) => (part.parts ? `${part.head} { ${print(part)} }` : part.head)).join(' ') ||
    '__typename';
  return print(top);
}
