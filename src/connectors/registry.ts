import { billing } from './billing/index.js';
import type { Provider } from './connector.js';
import { dolibarr } from './dolibarr/index.js';
import { dollr } from './dollr/index.js';
import { simpro } from './simpro/index.js';
import { sonar } from './sonar/index.js';
import { sonar2 } from './sonar2/index.js';

export const providers: readonly Provider[] = [dolibarr, simpro, dollr, billing, sonar, sonar2];
