import { z } from 'zod';

const compiledSchemas = new WeakMap<z.ZodType, z.ZodType>();

/** The same schema as generated code, which reads a row several times faster. It is made on first use. */
export function compiled<Schema extends z.ZodType>(schema: Schema): Schema {
  let known = compiledSchemas.get(schema);
  if (!known) compiledSchemas.set(schema, (known = z.compile(schema)));
  return known as Schema;
}
