import type { OwnMutation } from '../../connectors/connector.js';
import { Refusal } from '../../domain/errors.js';
import { isStaff } from '../../domain/viewer.js';
import {
  loadInvoice,
  named,
  onInvoice,
  optionsOf,
  requireSupport,
  writeOf,
  type Command,
} from '../command.js';

/** A mutation that one provider defines. */
export function ownCommand(mutation: OwnMutation): Command<{ id: string } & Record<string, unknown>> {
  const { action, movesMoney = false } = mutation;
  return (input, desk) => {
    const target = named(desk, input.id, 'Invoice', ['id']);
    const { backend } = target;
    // Its input names contacts and credits by the backend's own ids, whose owner the gateway cannot check.
    if (!isStaff(desk.viewer))
      throw new Refusal('NOT_SUPPORTED', `A customer's token cannot use ${desk.mutation}.`);
    requireSupport(desk, backend, action);
    optionsOf(desk, backend, input);
    const others = (mutation.related ?? []).flatMap((name) => {
      const id = input[name];
      return typeof id === 'string' ? [{ name, ...namedOn(desk, backend, id, 'Invoice', [name]) }] : [];
    });
    const needs = [
      'status',
      ...backend.connector.stateTable.needs,
      ...(writeOf(backend, desk.mutation)?.needs ?? []),
    ] as const;
    const intent = onInvoice(desk, target, { action, movesMoney }, async (_, calls) => {
      const loaded = others.map(
        async (other) => [other.name, await loadInvoice(desk, other, needs, calls)] as const,
      );
      return { input, related: Object.fromEntries(await Promise.all(loaded)) };
    });
    return { ...intent, invoiceKeys: [...new Set([target.key, ...others.map(({ key }) => key)])] };
  };
}
