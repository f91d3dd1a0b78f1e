import { client } from '../api/client';
import { messageOf } from '../api/errors';
import {
  BankLineIgnoreDocument,
  BankLineLinkDocument,
  BankLineRecordDocument,
  type AllocationInput,
  type BankLineRowFragment,
  type BankOutcomeFragment,
  type WarningCode,
} from '../generated/graphql';

export type Line = BankLineRowFragment;

export type Action =
  | { kind: 'record'; allocations: AllocationInput[]; allowOverpayment?: boolean; confirm?: WarningCode[] }
  | { kind: 'link'; payments: string[] }
  | { kind: 'ignore'; ignored: boolean };

export interface Result {
  /** As it stands now, where the gateway answered. */
  line: Line | undefined;
  problem: string | undefined;
  warnings: string[];
  /** The same action with its warnings confirmed, where those alone stopped it. */
  confirmed: Action | undefined;
}

export function toAllocations(shares: Line['matches'][number]['allocations']): AllocationInput[] {
  return shares.map(({ invoice, amount }) => ({ invoice: invoice?.id ?? '', amount: amount.amount }));
}

export const isCertain = ({ matches }: Line): boolean => matches[0]?.confidence === 'CERTAIN';

/** It never rejects. The line is the write's key, so after a lost answer the same action is safe to repeat. */
export async function act({ id: line }: Line, action: Action): Promise<Result> {
  try {
    const outcome = await send(line, action);
    const { userErrors, warnings } = outcome;
    const needsConfirming = action.kind === 'record' && userErrors[0]?.code === 'NEEDS_CONFIRMATION';
    return {
      line: outcome.line ?? undefined,
      problem: userErrors.map(({ message }) => message).join(' ') || undefined,
      warnings: warnings.map(({ message }) => message),
      confirmed: needsConfirming
        ? { ...action, confirm: [...(action.confirm ?? []), ...warnings.map(({ code }) => code)] }
        : undefined,
    };
  } catch (error) {
    const problem = `${messageOf(error)} Trying again is safe: a line is never recorded twice.`;
    return { line: undefined, problem, warnings: [], confirmed: undefined };
  }
}

async function send(line: string, action: Action): Promise<BankOutcomeFragment> {
  const fetchPolicy = 'no-cache';
  const { data } = await (action.kind === 'record'
    ? client.mutate({
        mutation: BankLineRecordDocument,
        variables: {
          input: {
            line,
            allocations: action.allocations,
            allowOverpayment: action.allowOverpayment,
            confirm: action.confirm,
          },
        },
        fetchPolicy,
      })
    : action.kind === 'link'
      ? client.mutate({
          mutation: BankLineLinkDocument,
          variables: { input: { line, payments: action.payments } },
          fetchPolicy,
        })
      : client.mutate({
          mutation: BankLineIgnoreDocument,
          variables: { input: { line, ignored: action.ignored } },
          fetchPolicy,
        }));
  if (!data) throw new Error('The answer has no data.');
  return data.outcome;
}
