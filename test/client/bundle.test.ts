import { runInNewContext } from 'node:vm';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { expect, onTestFinished, test } from 'vitest';
import { idOf, startWorld } from '../support/harness.js';

test("a browser bundle is small, and runs with none of Node's globals", async () => {
  const contents = `export { createClient, InvoiceCreateDocument } from './src/client/index.js';`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: process.cwd() },
    platform: 'browser',
    globalName: 'gateway',
    bundle: true,
    minify: true,
    write: false,
  });
  expect(gzipSync(outputFiles[0].contents).length).toBeLessThan(8_500);

  const world = await startWorld({ dolibarr: { invoices: 5 } });
  onTestFinished(world.close);
  const page = { fetch, URL, AbortController, setTimeout, clearTimeout, crypto };
  const { createClient, InvoiceCreateDocument } = runInNewContext(`${outputFiles[0].text}; gateway`, page);
  const input = {
    customer: idOf('Customer', 'dolibarr', 1),
    lines: [{ description: 'Audit', unitPrice: '9.90' }],
  };
  const { invoice } = await createClient({ url: `${world.url}/graphql` }).mutate(InvoiceCreateDocument, {
    input,
  });
  expect(invoice.lines[0].unitPrice.amount).toBe('9.90');
});
