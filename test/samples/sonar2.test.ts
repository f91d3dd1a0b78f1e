import { readFileSync } from 'node:fs';
import {
  buildSchema,
  getOperationAST,
  getVariableValues,
  isRequiredArgument,
  isRequiredInputField,
  parse,
  validate,
} from 'graphql';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { MUTATIONS, QUERIES } from '../../src/connectors/sonar2/documents.js';
import { toTimeZone } from '../../src/connectors/sonar2/mappers/time-zone.js';
import { getSchema } from '../../src/sandbox/sonar2/server.js';
import { tour } from '../providers/sonar2/tour.js';
import { startSonar2 } from '../providers/sonar2/support.js';

// SONAR2_SCHEMA names a file with Sonar's whole schema as SDL. docs/providers/sonar2.md says where to get one.
const path = process.env.SONAR2_SCHEMA;
const DOCUMENTS = { ...QUERIES, ...MUTATIONS };

describe.runIf(path)("against Sonar's public schema", () => {
  let schema;
  beforeAll(() => {
    schema = buildSchema(readFileSync(path, 'utf8'));
  });

  test.each(Object.entries(DOCUMENTS))('the document %s is valid', (_, text) => {
    expect(validate(schema, parse(text))).toEqual([]);
  });

  test('every document is sent with variables that the schema takes', { timeout: 120_000 }, async () => {
    const world = await startSonar2({ index: true });
    onTestFinished(world.close);
    await tour(world);
    const bodies = world.calls.map(({ request }) => request.body);
    const unsent = Object.keys(DOCUMENTS).filter(
      (name) => !bodies.some(({ query }) => query === DOCUMENTS[name]),
    );
    expect(unsent).toEqual([]);
    for (const { query, variables } of bodies) {
      const { variableDefinitions } = getOperationAST(parse(query));
      expect(getVariableValues(schema, variableDefinitions, variables).errors).toBeUndefined();
      const declared = variableDefinitions.map(({ variable }) => variable.name.value);
      expect(declared).toEqual(expect.arrayContaining(Object.keys(variables)));
    }
  });

  test("the sandbox's schema is a subset, with the same types and all that is required", () => {
    const faults = [];
    const compare = (where, own, real, isRequired) => {
      for (const { name, type, defaultValue, args } of own) {
        const other = real.find((each) => each.name === name);
        if (String(other?.type) !== String(type) || other.defaultValue !== defaultValue)
          faults.push(`${where}.${name}`);
        else if (args) compare(`${where}.${name}`, args, other.args, isRequiredArgument);
      }
      for (const { name } of real.filter((each) => isRequired?.(each)))
        if (!own.some((each) => each.name === name)) faults.push(`${where} lacks ${name}`);
    };
    const types = Object.values(getSchema().getTypeMap()).filter(({ name }) => !name.startsWith('__'));
    for (const type of types) {
      const real = schema.getType(type.name);
      if (real?.constructor !== type.constructor) faults.push(type.name);
      else if (type.getValues) {
        for (const { name, description } of type.getValues())
          if (!real.getValue(name) || (description && description !== real.getValue(name).description))
            faults.push(`${type.name}.${name}`);
      } else if (type.getFields) {
        compare(
          type.name,
          Object.values(type.getFields()),
          Object.values(real.getFields()),
          type.getInterfaces ? undefined : isRequiredInputField,
        );
        for (const { name } of type.getInterfaces?.() ?? [])
          if (!real.getInterfaces().some((each) => each.name === name))
            faults.push(`${type.name} is no ${name}`);
      }
    }
    expect(types.length).toBeGreaterThan(100);
    expect(faults).toEqual([]);
  });

  test('a time zone is read as the one that its description names, or as none', () => {
    const usual = (timeZone) => new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone;
    const zones = schema.getType('Timezone').getValues();
    const known = zones
      .map(({ name, description }) => ({ description, zone: toTimeZone(name) }))
      .filter(({ zone }) => zone);
    expect(known.filter(({ zone, description }) => usual(zone) !== usual(description))).toEqual([]);
    expect(known.length / zones.length).toBeGreaterThan(0.95);
  });
});
