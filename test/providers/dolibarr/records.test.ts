import { describe } from 'vitest';
import { describeCases } from './cases/index.js';
import { records } from './cases/records.js';

describe.each([22, 16])('the sandbox as version %i', (version) =>
  describeCases(() => ({ quirks: { version } }), { records }),
);
