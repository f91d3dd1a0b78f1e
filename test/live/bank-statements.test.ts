import { bankCases } from '../bank-statements/cases.js';
import { liveBackend } from './support.js';

bankCases(liveBackend);
