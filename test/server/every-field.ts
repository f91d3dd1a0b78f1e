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

/**
 * Selects every field below a type. A type that comes again below itself gives its leaves alone.
 * `literals` holds required arguments by name, and `seen` collects each `Type.field`.
 */
export function everyField(schema, type, options, above = []) {
  const { detailsType, literals = {}, skip = [], seen = new Set() } = options;
  if (isAbstractType(type)) {
    return schema
      .getPossibleTypes(type)
      .filter(({ name }) => type.name !== 'InvoiceDetails' || name === detailsType)
      .map((member) => `... on ${member.name} { ${everyField(schema, member, options, above)} }`)
      .join(' ');
  }
  const selections = Object.values(type.getFields()).flatMap((field) => {
    const named = getNamedType(field.type);
    const coordinate = `${type.name}.${field.name}`;
    const required = field.args.filter(isRequiredArgument);
    if (skip.includes(coordinate) || required.some(({ name }) => !(name in literals))) return [];
    const isLeaf = isLeafType(named);
    if (above.includes(type.name) && !isLeaf && field.name !== 'nodes') return [];
    seen.add(coordinate);
    const args = required.map(({ name }) => `${name}: ${JSON.stringify(literals[name])}`);
    const head = args.length > 0 ? `${field.name}(${args.join(', ')})` : field.name;
    if (isLeaf) return head;
    // An edge repeats a node, so there the leaves are enough.
    const path = [...above, type.name, ...(field.name === 'edges' ? ['Invoice'] : [])];
    return `${head} { ${everyField(schema, named, options, path)} }`;
  });
  return selections.join(' ') || '__typename';
}
