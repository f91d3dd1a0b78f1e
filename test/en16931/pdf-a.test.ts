import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { scratchPath } from '../cli/support.js';
import { VALID } from '../documents/cases.js';
import { bookId, download, long, PIXEL, plain, startDocuments } from '../documents/support.js';

const { VERAPDF } = process.env;

it.runIf(VERAPDF)(
  'veraPDF takes each Factur-X file for PDF/A-3b, and not a spoilt one',
  async () => {
    const logo = scratchPath('logo.png');
    writeFileSync(logo, PIXEL, 'base64');
    const invoices = [
      ...Object.values(VALID).map(({ invoice }) => invoice),
      long(100),
      plain({ customerKey: '5', note: '請求書 😀' }),
    ];
    const payUrls = async (all) => all.map(() => 'https://pay.example.com/1');
    const gateway = await startDocuments(invoices, { profile: { logo }, connector: { payUrls } });
    const files = [];
    for (const index of invoices.keys()) files.push(await download(gateway, bookId(index + 1), 'FACTUR_X'));
    files.push(
      Buffer.from(files[0].toString('latin1').replace('/OutputIntents', '/OutputIntentz'), 'latin1'),
    );

    const paths = files.map((_, index) => `${logo}.${index}.pdf`);
    for (const [index, path] of paths.entries()) writeFileSync(path, files[index]);
    const { stdout } = await promisify(execFile)(VERAPDF, [
      '--flavour',
      '3b',
      '--format',
      'text',
      ...paths,
    ]).catch((error) => error);
    expect(paths.map((path) => stdout.includes(`PASS ${path}`))).toEqual([
      ...invoices.map(() => true),
      false,
    ]);
    expect(stdout).toContain(`FAIL ${paths.at(-1)}`);
  },
  600_000,
);
