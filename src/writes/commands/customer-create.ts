import { z } from 'zod';
import { findBackend } from '../../connectors/locate.js';
import type { CustomerRequest } from '../../connectors/writes.js';
import { Refusal } from '../../domain/errors.js';
import { isStaff } from '../../domain/viewer.js';
import type { CustomerCreateInput } from '../../generated/schema.js';
import { readOptions, requireSupport, requireText, type Command } from '../command.js';

const emailShape = z.email({ pattern: z.regexes.unicodeEmail });

export const customerCreate: Command<CustomerCreateInput> = (input, context) => {
  const backend = findBackend(context, input.backend);
  if (!backend) throw new Refusal('NOT_FOUND', 'There is no such backend.', ['backend']);
  if (!isStaff(context.viewer))
    throw new Refusal('NOT_SUPPORTED', "A customer's token cannot create customers.");
  requireSupport(context, backend);
  requireText(input.name, 'name', ['name']);
  const email = input.email?.trim() || undefined;
  if (email !== undefined && !emailShape.safeParse(email).success) {
    throw new Refusal('INVALID_INPUT', 'This is not an e-mail address.', ['email']);
  }
  const request: CustomerRequest = {
    name: input.name.trim(),
    email,
    phone: input.phone?.trim() || undefined,
    options: readOptions(context, backend, input),
  };
  return {
    backend,
    invoiceKeys: [],
    prepare: () => Promise.resolve({ request, customerKey: null }),
  };
};
