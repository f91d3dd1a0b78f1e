// Builds dist/.
//   --if-stale   only if a source is newer than the last build
//   --no-types   without the type check and the declarations, which take most of the time
import { execFileSync, execSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, realpathSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';

const SOURCES = ['src', 'schema', 'explorer', 'examples/dashboard/src', 'scripts'];
const STAMP = 'dist/.built';

// npm runs `prepare` after installing a checkout's dependencies, and also to pack or link this package for
// another project. Only the other project needs declarations.
const { npm_lifecycle_event: script, npm_command: command, INIT_CWD: startedIn } = process.env;
const installingHere =
  script === 'prepare' &&
  ['ci', 'install'].includes(command) &&
  startedIn &&
  realpathSync(startedIn) === process.cwd();
const withTypes = !process.argv.includes('--no-types') && !installingHere;

function isStale() {
  if (!existsSync(STAMP) || (withTypes && !existsSync('dist/index.d.ts'))) return true;
  const builtAt = statSync(STAMP).mtimeMs;
  return SOURCES.flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((file) => join(folder, file)),
  )
    .concat('package-lock.json', 'codegen.ts', 'tsconfig.json')
    .some((file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs > builtAt);
}

async function build() {
  const esbuild = await import('esbuild');
  const { compile } = await import('./compile.js');
  // npm does this for its scripts, but the build may be started without it.
  process.env.PATH = resolve('node_modules/.bin') + delimiter + process.env.PATH;
  // Standard output stays clear for `npm pack --json` and its like.
  const run = (line) => execSync(line, { stdio: ['ignore', process.stderr, process.stderr] });
  console.error('Building invoice-gateway…');
  rmSync('dist', { recursive: true, force: true });
  run('graphql-codegen --silent');
  await compile('dist');
  if (withTypes) run('tsc --emitDeclarationOnly');
  chmodSync('dist/cli/main.js', 0o755);
  writeFileSync('dist/schema.graphql', execFileSync(process.execPath, ['dist/cli/main.js', 'schema']));
  const forBrowsers = { bundle: true, minify: true, format: 'esm', logLevel: 'error' };
  await esbuild.build({ ...forBrowsers, entryPoints: ['explorer/main.ts'], outdir: 'dist/explorer' });
  await esbuild.build({
    ...forBrowsers,
    entryPoints: ['main.tsx', 'index.html', 'icon.svg'].map((file) => `examples/dashboard/src/${file}`),
    outdir: 'dist/dashboard',
    loader: { '.html': 'copy', '.svg': 'copy', '.woff2': 'file' },
    define: { 'globalThis.__DEV__': 'false' },
  });
  writeFileSync(STAMP, '');
}

// `npm ci --omit=dev` runs `prepare` too, with no compiler to build with.
const canBuild = existsSync('node_modules/typescript');
if (!process.argv.includes('--if-stale') || (canBuild && isStale())) await build();
