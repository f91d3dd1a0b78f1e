import { applyCredit } from './credits.js';

export const depositApply = applyCredit('deposit');
