import {
  getNamedType,
  isEnumType,
  isInputObjectType,
  isIntrospectionType,
  isSpecifiedDirective,
  isSpecifiedScalarType,
} from 'graphql';

const CASES = {
  PascalCase: /^[A-Z][a-zA-Z\d]*$/,
  camelCase: /^[a-z][a-zA-Z\d]*$/,
  UPPER_CASE: /^[A-Z][A-Z\d]*(_[A-Z\d]+)*$/,
};

/** Everything in a schema that has a name, with its path and the letter case that it should have. */
function* membersOf(schema) {
  function* withArguments(path, member) {
    yield [path, member, 'camelCase'];
    for (const argument of member.args ?? []) yield [`${path}(${argument.name})`, argument, 'camelCase'];
  }
  for (const directive of schema.getDirectives()) {
    if (!isSpecifiedDirective(directive)) yield* withArguments(`@${directive.name}`, directive);
  }
  for (const type of Object.values(schema.getTypeMap())) {
    if (isIntrospectionType(type) || isSpecifiedScalarType(type)) continue;
    yield [type.name, type, 'PascalCase'];
    for (const value of isEnumType(type) ? type.getValues() : [])
      yield [`${type.name}.${value.name}`, value, 'UPPER_CASE'];
    for (const field of Object.values(type.getFields?.() ?? {}))
      yield* withArguments(`${type.name}.${field.name}`, field);
  }
}

function* faultsOfMutation({ args, type }) {
  const [input] = args;
  if (args.length !== 1 || input.name !== 'input' || !String(input.type).endsWith('Input!')) {
    yield 'must have the one argument "input: …Input!"';
  } else if (!getNamedType(input.type).getFields().idempotencyKey) yield 'must take an idempotencyKey';
  if (!String(type).endsWith('Payload!') || !getNamedType(type).getFields().userErrors) {
    yield 'must give a "…Payload!" with userErrors';
  }
}

/** One sentence for each place where a schema departs from the project's conventions. */
export function* lint(schema) {
  for (const [path, member, letterCase] of membersOf(schema)) {
    if (!member.description?.trim()) yield `${path} needs a description`;
    if (!CASES[letterCase].test(member.name)) yield `${path} must be in ${letterCase}`;
    if (member.deprecationReason === 'No longer supported') yield `${path} must say why it is deprecated`;
    if (isInputObjectType(member) && !/(Input|Filter|Range)$/.test(member.name)) {
      yield `${path} must end in Input, Filter or Range`;
    }
    const isNumber = member.type && ['Int', 'Float'].includes(getNamedType(member.type).name);
    // A batch's total counts its items.
    if (isNumber && path !== 'Batch.total' && /(amount|price|total|balance)$/i.test(member.name)) {
      yield `${path} must be Money or Decimal`;
    }
  }
  for (const field of Object.values(schema.getMutationType()?.getFields() ?? {})) {
    for (const fault of faultsOfMutation(field)) yield `Mutation.${field.name} ${fault}`;
  }
}
