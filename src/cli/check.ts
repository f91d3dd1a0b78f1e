import type { Command } from 'commander';
import { pino } from 'pino';
import type { Backend } from '../connectors/backend.js';
import type { ErrorCode } from '../domain/errors.js';
import { requireAuthBeyondLoopback } from '../server/auth/origins.js';
import type { Store } from '../store/store.js';
import { createCallContext } from '../upstream/call-context.js';
import { CommandError, describeFailure } from './failure.js';
import { configOption } from './options.js';
import { withGateway } from './with-gateway.js';

interface Finding {
  subject: string;
  ok: boolean;
  text: string;
}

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
    .description('validate a configuration, and make one harmless read of each backend')
    .addOption(configOption())
    .action(({ config }: { config: string }) =>
      withGateway(config, { logger: pino({ level: 'silent' }) }, async ({ config: settings, services }) => {
        requireAuthBeyondLoopback(settings, settings.host);
        const findings = await Promise.all([
          ...[...services.backends.values()].map(checkBackend),
          checkStore(services.store),
        ]);
        console.log(`ok      ${config} is valid`);
        for (const { subject, ok, text } of findings) {
          if (ok) console.log(`ok      ${subject}: ${text}`);
          else console.error(`FAILED  ${subject}: ${text}`);
        }
        const failed = findings.filter(({ ok }) => !ok).map(({ subject }) => subject);
        if (failed.length > 0) throw new CommandError(`To fix in ${config}: ${failed.join(', ')}`);
      }),
    );
}

async function checkBackend(backend: Backend): Promise<Finding> {
  const subject = `backends.${backend.id}`;
  // Time for a sign-in and the read.
  const context = createCallContext({ deadline: Date.now() + 2 * backend.config.timeoutMs });
  try {
    return { subject, ok: true, text: backend.redact(await backend.connector.check(context)) };
  } catch (thrown) {
    const { code, message } = backend.toGatewayError(thrown);
    const cause = message.replace(`Backend "${backend.id}": `, '');
    // A connector's own advice is the more exact.
    const fix = /\bCheck /.test(cause) ? undefined : FIXES[code];
    return { subject, ok: false, text: fix ? `${cause} ${fix}` : cause };
  }
}

function checkStore(store: Store): Promise<Finding> {
  return store.checkWritable().then(
    () => ({ subject: 'store', ok: true, text: 'answers' }),
    (error: unknown) => ({ subject: 'store', ok: false, text: describeFailure(error) }),
  );
}
