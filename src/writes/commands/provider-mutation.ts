import type { OwnMutation } from '../../connectors/connector.js';
import {
  loadInvoice,
  resolveId,
  resolveIdOn,
  createInvoiceIntent,
  readOptions,
  requireStaff,
  requireSupport,
  findWrite,
  type Command,
} from '../command.js';

/** A mutation that one provider defines. */
export function providerMutation(mutation: OwnMutation): Command<{ id: string } & Record<string, unknown>> {
  const { action } = mutation;
  return (input, context) => {
    const target = resolveId(context, input.id, 'Invoice', ['id']);
    const { backend } = target;
    // Its input names contacts and credits by the backend's own ids, whose owner the gateway cannot check.
    requireStaff(context);
    requireSupport(context, backend, action);
    readOptions(context, backend, input);
    const others = (mutation.related ?? []).flatMap((name) => {
      const id = input[name];
      return typeof id === 'string'
        ? [{ name, ...resolveIdOn(context, backend, id, 'Invoice', [name]) }]
        : [];
    });
    const needs = [
      'status',
      ...backend.connector.stateTable.needs,
      ...(findWrite(backend, context.mutation)?.needs ?? []),
    ] as const;
    const intent = createInvoiceIntent(context, target, { action }, async (_, calls) => {
      const loaded = others.map(
        async (other) => [other.name, await loadInvoice(context, other, needs, calls)] as const,
      );
      return { input, related: Object.fromEntries(await Promise.all(loaded)) };
    });
    return { ...intent, invoiceKeys: [...new Set([target.key, ...others.map(({ key }) => key)])] };
  };
}
