import type { Backend } from '../connectors/backend.js';
import { INPUT_PATHS, whyInputUnsupported, type InputPath } from '../connectors/input-support.js';
import { Refusal, type FieldPath } from '../domain/errors.js';
import type { Warn } from '../domain/warnings.js';

const NESTED_TYPES: Partial<Record<string, string>> = {
  'InvoiceCreateInput.lines': 'InvoiceLineInput',
  'InvoiceLineAddInput.line': 'InvoiceLineInput',
  'PaymentRecordInput.allocations': 'AllocationInput',
  'CustomerCreateInput.address': 'AddressInput',
  'CustomerUpdateInput.address': 'AddressInput',
};

const PATHS = new Set<string>(INPUT_PATHS);

/** Refuses the first input that `Backend.unsupportedInputs` lists. */
export function refuseUnsupportedInputs(backend: Backend, mutation: string, input: object): void {
  visit(backend, `${mutation.charAt(0).toUpperCase()}${mutation.slice(1)}Input`, input, []);
}

function visit(backend: Backend, type: string, input: object, at: FieldPath): void {
  for (const [name, value] of Object.entries(input) as [string, unknown][]) {
    const path = `${type}.${name}`;
    const support = backend.connector.inputs?.[path as InputPath];
    if (asksNothing(name, value) || (typeof support === 'object' && support.checkedInPlan)) continue;
    const reason = PATHS.has(path) ? whyInputUnsupported(backend, path as InputPath) : undefined;
    if (reason !== undefined) throw new Refusal('NOT_SUPPORTED', reason, [...at, name]);
    const inner = NESTED_TYPES[path];
    if (inner === undefined) continue;
    if (!Array.isArray(value)) visit(backend, inner, value as object, [...at, name]);
    else for (const [n, item] of value.entries()) visit(backend, inner, item as object, [...at, name, n]);
  }
}

/** A backend that lacks the field holds such a value already. */
function asksNothing(name: string, value: unknown): boolean {
  if (value === null || value === undefined || value === false || value === '') return true;
  return value === '0' && (name === 'taxRate' || name === 'discountPercent');
}

/** The reason as the connector gets it. Where the provider has no field for one, the operation keeps it. */
export function readReason(
  { connector, provider }: Backend,
  path: Extract<InputPath, `${string}.reason`>,
  given: string | null | undefined,
  warn: Warn,
): string | undefined {
  const reason = given?.trim() || undefined;
  if (reason === undefined || connector.inputs?.[path] !== 'inOperation') return reason;
  const message = `${provider.title} has no place for a reason, so only this operation keeps it: ${reason}`;
  warn('WRITTEN_DIFFERENTLY', message, ['reason']);
  return undefined;
}
