import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

/** Turns each file of src/ into JavaScript in `outdir`, without checking types. */
export async function compile(outdir) {
  await build({
    entryPoints: readdirSync('src', { recursive: true })
      .filter((file) => file.endsWith('.ts') && !file.endsWith('.d.ts'))
      .map((file) => join('src', file)),
    outbase: 'src',
    outdir,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    logLevel: 'error',
  });
}
