#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { registerBackup } from './backup.js';
import { registerBank } from './bank.js';
import { registerCheck } from './check.js';
import { registerDemo } from './demo.js';
import { registerDocuments } from './documents.js';
import { registerExport } from './export.js';
import { describeFailure } from './failure.js';
import { keepHeapTight } from './heap.js';
import { registerInit } from './init.js';
import { registerOperations } from './operations.js';
import { registerReport } from './report.js';
import { registerSandbox } from './sandbox.js';
import { registerSchema } from './schema.js';
import { registerServe } from './serve.js';
import { registerSync } from './sync.js';

keepHeapTight();

const manifest = readFileSync(new URL('../../package.json', import.meta.url), 'utf8');

const program = new Command('invoice-gateway')
  .description('One GraphQL API over several invoice backends.')
  .version((JSON.parse(manifest) as { version: string }).version)
  .showHelpAfterError('Add --help for the usage.');

registerDemo(program);
registerServe(program);
registerSandbox(program);
registerInit(program);
registerCheck(program);
registerSchema(program);
registerExport(program);
registerReport(program);
registerDocuments(program);
registerSync(program);
registerBackup(program);
registerBank(program);
registerOperations(program);

// A reader such as `head` may leave early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

try {
  await program.parseAsync();
} catch (error) {
  console.error(describeFailure(error));
  process.exitCode = 1;
}
