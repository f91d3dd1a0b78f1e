import { describeCases } from '../providers/dolibarr/cases/index.js';
import { records } from '../providers/dolibarr/cases/records.js';
import { liveBackend } from './support.js';

describeCases(async () => ({ real: await liveBackend() }), { records });
