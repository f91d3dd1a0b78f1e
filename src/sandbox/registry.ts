import { createBillingSandbox } from './billing/index.js';
import { createDolibarrSandbox } from './dolibarr/index.js';
import { createDollrSandbox } from './dollr/index.js';
import type { SandboxFactory } from './sandbox.js';
import { createSimproSandbox } from './simpro/index.js';
import { createSonarSandbox } from './sonar/index.js';
import { createSonar2Sandbox } from './sonar2/index.js';

export const sandboxes: Readonly<Record<string, SandboxFactory>> = {
  dolibarr: createDolibarrSandbox,
  simpro: createSimproSandbox,
  dollr: createDollrSandbox,
  billing: createBillingSandbox,
  sonar: createSonarSandbox,
  sonar2: createSonar2Sandbox,
};

/** Those of the demo, and of `sandbox` without `--providers`. */
export const DEFAULT_SANDBOXES: readonly string[] = ['dolibarr', 'simpro', 'dollr', 'billing', 'sonar'];
