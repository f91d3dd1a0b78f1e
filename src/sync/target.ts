import { createHash } from 'node:crypto';
import type { Backend } from '../connectors/backend.js';
import type { Schedule } from '../listing/index-health.js';
import type { IndexTarget } from '../store/index/types.js';

/** Raise it when stored invoices no longer fit the domain's types, and every index loads afresh. */
const FORMAT = 1;
const INTERVALS_A_SWEEP = 10;

export function targetOf({ id, provider, config }: Backend): IndexTarget {
  const settings = config.settings as Record<string, unknown>;
  const values = provider.indexDependsOn?.map((name) => settings[name]) ?? [];
  for (const name of provider.indexDependsOnIfSet ?? [])
    if (settings[name] !== undefined) values.push([name, settings[name]]);
  const digest = createHash('sha256').update(JSON.stringify(values)).digest('hex').slice(0, 16);
  return { backend: id, identity: `${FORMAT} ${provider.name} ${config.url} ${digest}` };
}

/** Undefined for a backend with no index. */
export function scheduleOf({ config: { index }, connector }: Backend): Schedule | undefined {
  if (!index) return undefined;
  const hasIncrements = connector.listChanged !== undefined;
  const usual = index.intervalSeconds * (hasIncrements ? INTERVALS_A_SWEEP : 1);
  return {
    intervalMs: index.intervalSeconds * 1_000,
    sweepMs: (index.sweepSeconds ?? usual) * 1_000,
    hasIncrements,
  };
}
