import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { generate } from '@graphql-codegen/cli';
import ts from 'typescript';
import { expect, onTestFinished, test } from 'vitest';

const program = (client) => `
import { createClient } from '${client}';
import { graphql } from './gql/index.js';

graphql(\`fragment Problem on UserError { code message }\`);
const Masked = graphql(\`mutation Masked($input: InvoiceActionInput!) {
  invoiceIssue(input: $input) { invoice { number } userErrors { ...Problem } }
}\`);
const Blind = graphql(\`mutation Blind($input: InvoiceActionInput!) { invoiceIssue(input: $input) { invoice { number } } }\`);

const client = createClient({ url: 'http://127.0.0.1:4000/graphql' });
const { invoice } = await client.mutate(Masked, { input: { id: '1' } });
export const number: string | null | undefined = invoice?.number;
// @ts-expect-error It selects no userErrors.
await client.mutate(Blind, { input: { id: '1' } });
`;

test(
  "`mutate` takes a document of graphql-codegen's client preset, whose fragments are masked",
  { timeout: 120_000 },
  async () => {
    // Below node_modules, so that the generated code finds its packages.
    const cache = resolve('node_modules/.cache');
    mkdirSync(cache, { recursive: true });
    const folder = mkdtempSync(join(cache, 'preset-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const file = join(folder, 'issue.ts');
    writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
    writeFileSync(file, program(resolve('src/client/index.js')));
    await generate({
      silent: true,
      schema: ['schema/*.graphql', 'schema/providers/*.graphql'],
      documents: file,
      emitLegacyCommonJSImports: false,
      generates: { [`${folder}/gql/`]: { preset: 'client' } },
    });

    const options = {
      strict: true,
      skipLibCheck: true,
      types: [],
      module: ts.ModuleKind.NodeNext,
      target: ts.ScriptTarget.ES2023,
    };
    const compiled = ts.createProgram([file], options);
    const faults = compiled.getSemanticDiagnostics(compiled.getSourceFile(file));
    expect(faults.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'))).toEqual([]);
  },
);
