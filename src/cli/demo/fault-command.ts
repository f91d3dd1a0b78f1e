import { isIPv6 } from 'node:net';
import { Argument, type Command } from 'commander';
import { CommandError } from '../failure.js';
import { wholeNumberOption } from '../options.js';
import { DEFAULT_DELAY_MS, DESCRIPTIONS, MAX_DELAY_MS, STATES, type SandboxState } from './faults.js';
import { SANDBOXES_PATH } from './routes.js';

interface Options {
  port: number;
  host: string;
  delay?: number;
  key?: string;
}

interface Answer {
  sandboxes?: SandboxState[];
  errors?: { message: string }[];
}

/** `demo fault`. It finds the running demo by the `--port` and `--host` of `demo`. */
export function registerFault(demo: Command): void {
  const states = STATES.map((state) => `  ${state.padEnd(12)}${DESCRIPTIONS[state]}`);
  demo
    .command('fault')
    .description("make a running demo's sandbox fail or recover; with no arguments, show each one's state")
    .argument('[sandbox]', "the backend's id")
    .addArgument(new Argument('[state]', 'see below').choices(STATES))
    .addOption(wholeNumberOption('--delay <ms>', `for "slow" (default: ${DEFAULT_DELAY_MS})`, MAX_DELAY_MS))
    .option('--key <key>', 'the key that the demo printed, if it did')
    .addHelpText('after', `\n--port and --host name the running demo.\n\nStates:\n${states.join('\n')}`)
    .action(async (sandbox: string | undefined, state: string | undefined, _options, command: Command) => {
      if (sandbox !== undefined && state === undefined)
        throw new CommandError(`Name a state after the sandbox: ${STATES.join(', ')}.`);
      for (const { name, state: now, delayMs } of await callDemo(command.optsWithGlobals(), sandbox, state))
        console.log(`${name.padEnd(10)}${now}${delayMs === null ? '' : ` (${delayMs} ms)`}`);
    });
}

async function callDemo(
  { host, port, delay, key }: Options,
  sandbox?: string,
  state?: string,
): Promise<SandboxState[]> {
  const url = `http://${isIPv6(host) ? `[${host}]` : host}:${port}`;
  const path = sandbox === undefined ? SANDBOXES_PATH : `${SANDBOXES_PATH}/${encodeURIComponent(sandbox)}`;
  const response = await fetch(url + path, {
    headers: { 'content-type': 'application/json', ...(key && { authorization: `Bearer ${key}` }) },
    signal: AbortSignal.timeout(30_000),
    ...(state && { method: 'POST', body: JSON.stringify({ state, delayMs: delay }) }),
  }).catch(() => {
    throw new CommandError(`No demo answers at ${url}. Start one, or name its --port.`);
  });
  if (response.status === 401) throw new CommandError('Give the key that the demo printed, with --key.');
  const { sandboxes, errors } = (await response.json().catch(() => ({}))) as Answer;
  if (sandboxes) return sandboxes;
  const refusal = response.status === 404 ? undefined : errors?.[0]?.message;
  throw new CommandError(refusal ?? `The server at ${url} is not a demo.`);
}
