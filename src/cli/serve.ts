import type { Command } from 'commander';
import { readConfigFile, type ConfigFile } from '../config/file.js';
import type { Gateway } from '../gateway.js';
import { describeFailure } from './failure.js';
import { configOption, hostOption, portOption } from './options.js';
import { stopRequested } from './signals.js';
import { withTracing } from './tracing.js';
import { withGateway } from './with-gateway.js';

interface Address {
  port?: number;
  host?: string;
}

export function registerServe(program: Command): void {
  program
    .command('serve')
    .description('run the gateway; SIGHUP reloads its keys and backends')
    .addOption(configOption())
    .addOption(portOption())
    .addOption(hostOption())
    .action(({ config, ...address }: Address & { config: string }) => serve(config, address));
}

function serve(file: string, address: Address): Promise<void> {
  // With no listener, SIGHUP ends the process. One that comes during the start is acted on once the gateway listens.
  let missed = false;
  let onHangUp = (): void => void (missed = true);
  process.on('SIGHUP', () => onHangUp());
  return withTracing(() =>
    withGateway(file, {}, async (gateway) => {
      const stop = stopRequested();
      await gateway.listen(address);
      onHangUp = () => reload(gateway, file);
      if (missed) onHangUp();
      await stop;
    }),
  );
}

function reload(gateway: Gateway, file: string): void {
  let config: ConfigFile | undefined;
  gateway.reload(
    () => (config = readConfigFile(file)).values,
    (error) => describeFailure(config?.locate(error) ?? error),
  );
}
