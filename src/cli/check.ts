import { writeFile } from 'node:fs/promises';
import type { Command } from 'commander';
import { pino } from 'pino';
import type { Backend } from '../connectors/backend.js';
import type { Diagnosis } from '../connectors/connector.js';
import { diagnoseDocuments } from '../documents/readiness.js';
import { BackendError, toError, type ErrorCode } from '../domain/errors.js';
import { requireAuthBeyondLoopback } from '../server/auth/origins.js';
import type { Services } from '../services.js';
import type { Store } from '../store/store.js';
import { createCallContext, type CallContext } from '../upstream/call-context.js';
import { reportOnBackend } from './check-report/index.js';
import { CommandError, describeFailure } from './failure.js';
import { configOption } from './options.js';
import { withGateway } from './with-gateway.js';

const LABELS: Record<Diagnosis['result'], string> = {
  ok: 'ok',
  wrong: 'FAILED',
  unavailable: 'no',
  unknown: 'unknown',
};
/** How many times a backend's `timeoutMs` its diagnosis may take. */
const DIAGNOSIS_TIMEOUTS = 10;

const FIXES: Partial<Record<ErrorCode, string>> = {
  BACKEND_UNAUTHORIZED: 'Check its credentials, and that they may read invoices.',
  BACKEND_UNAVAILABLE: 'Check its "url", and that this machine can reach it.',
  BACKEND_TIMEOUT: 'Check its "url", or raise its "timeoutMs".',
  BACKEND_BAD_REPLY: 'Check its "url" and "provider".',
  BACKEND_RATE_LIMITED: 'Try again later, or lower its "requestsPerSecond".',
};

export function registerCheck(program: Command): void {
  program
    .command('check')
    .description("validate a configuration, and test each backend's settings and rights without writing")
    .addOption(configOption())
    .option('--report <file>', 'also sample each backend, and write findings that are fit for a bug report')
    .action(({ config, report }: { config: string; report?: string }) =>
      withGateway(config, { logger: pino({ level: 'silent' }) }, async ({ config: settings, services }) => {
        requireAuthBeyondLoopback(settings, settings.host);
        const reports = await Promise.all([
          ...[...services.backends.values()].map(checkBackend),
          checkStore(services.store),
        ]);
        const findings = reports.flat();
        console.log(`ok      ${config} is valid`);
        for (const { subject, result, message } of findings) {
          console[result === 'wrong' ? 'error' : 'log'](`${LABELS[result].padEnd(7)} ${subject}: ${message}`);
        }
        if (report !== undefined) await writeReport(report, program.version(), services);
        const failed = new Set(
          findings.filter(({ result }) => result === 'wrong').map(({ subject }) => subject),
        );
        if (failed.size > 0) throw new CommandError(`To fix in ${config}: ${[...failed].join(', ')}`);
      }),
    );
}

async function writeReport(
  file: string,
  version: string | undefined,
  { backends, store }: Services,
): Promise<void> {
  const reports = await Promise.all([...backends.values()].map((backend) => reportOnBackend(backend, store)));
  await writeFile(file, `${JSON.stringify({ version, backends: reports }, null, 2)}\n`).catch(
    (error: unknown) => {
      throw new CommandError(`The report cannot be written: ${toError(error).message}`);
    },
  );
  for (const { provider, sample, failures, guesses, rules } of reports) {
    const wrong = guesses.filter(({ result }) => result === 'does not hold').length;
    const broken = rules.filter((rule) => Object.keys(rule.broken).length > 0).length;
    const failed = Object.keys(failures)
      .map((step) => `; failed ${step}`)
      .join('');
    console.log(
      `report  ${provider}: ${sample.invoices} invoices sampled; wrong guesses: ${wrong}; broken rules: ${broken}${failed}`,
    );
  }
  console.log(`Wrote ${file}. It holds field names and types, and none of their values.`);
}

async function checkBackend(backend: Backend): Promise<Diagnosis[]> {
  const { connector, config } = backend;
  const subject = `backends.${backend.id}`;
  const within = (timeouts: number): CallContext =>
    createCallContext({ deadline: Date.now() + timeouts * config.timeoutMs });
  const findings: Diagnosis[] = [];
  try {
    // Time for a sign-in and the read.
    findings.push({ subject, result: 'ok', message: await connector.check(within(2)) });
    for (const diagnosis of (await connector.diagnose?.(within(DIAGNOSIS_TIMEOUTS))) ?? []) {
      findings.push({ ...diagnosis, subject: `${subject}.${diagnosis.subject}` });
    }
    const documents = await diagnoseDocuments(backend, within(2));
    findings.push({ ...documents, subject: `${subject}.documents` });
  } catch (thrown) {
    findings.push({ subject, result: 'wrong', message: explainFailure(backend, thrown) });
  }
  return findings.map((finding) => ({ ...finding, message: backend.redact(finding.message) }));
}

function explainFailure(backend: Backend, thrown: unknown): string {
  const { code, message } = backend.toGatewayError(thrown);
  const cause = message.replace(`Backend "${backend.id}": `, '');
  const fix = thrown instanceof BackendError && thrown.hasAdvice ? undefined : FIXES[code];
  return fix ? `${cause} ${fix}` : cause;
}

function checkStore(store: Store): Promise<Diagnosis> {
  return store.checkWritable().then(
    () => ({ subject: 'store', result: 'ok', message: 'answers' }),
    (error: unknown) => ({ subject: 'store', result: 'wrong', message: describeFailure(error) }),
  );
}
