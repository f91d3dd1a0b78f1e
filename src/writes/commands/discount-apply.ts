import { applyCredit } from './credits.js';

export const discountApply = applyCredit('discount');
