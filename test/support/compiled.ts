import { copyFileSync, mkdtempSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { inject } from 'vitest';
import { compile } from '../../scripts/compile.js';

// Each worker compiles the source once, so that its child processes start without a TypeScript loader.
const root = mkdtempSync(join(inject('runFolder'), 'package-'));
copyFileSync('package.json', join(root, 'package.json'));
for (const name of ['node_modules', 'schema']) symlinkSync(resolve(name), join(root, name), 'junction');
await compile(join(root, 'dist'));

/** The command line's script, for `node`. */
export const CLI = join(root, 'dist/cli/main.js');
