import { createHash } from 'node:crypto';
import { setImmediate as yieldTurn } from 'node:timers/promises';
import type { BankTransaction } from '../domain/bank-transaction.js';
import { GatewayError } from '../domain/errors.js';
import type { BankLine, BankStatement } from '../store/bank/types.js';
import { groupBy } from '../store/index/values.js';
import { withLock, type Banking } from './context.js';
import type { ReadOptions } from './formats/options.js';
import type { Statement } from './formats/statement.js';
import { hashId, identifyLines } from './identity.js';

const PAUSE_EVERY = 500;

/** Reads a file and stores its lines. A line that an earlier statement had stays the same line. */
export async function importStatement(
  banking: Banking,
  file: { bytes: Buffer; options: ReadOptions; caller: string },
): Promise<BankStatement> {
  const { readStatement } = await import('./formats/index.js');
  const read = await readStatement(file.bytes, file.options);
  const id = await toStatementId(read);
  const statement = await withLock(banking, 'import', async () => {
    return (await banking.store.getStatement(id)) ?? storeStatement(banking, id, read, file.caller);
  });
  if (statement) return statement;
  throw new GatewayError('OVERLOADED', 'Another statement is being imported. Try again.', {
    retryAfterSeconds: 5,
  });
}

async function toStatementId({ format, lines, warnings }: Statement): Promise<string> {
  const hash = createHash('sha256').update(JSON.stringify([format, warnings]));
  for (let from = 0; from < lines.length; from += PAUSE_EVERY) {
    hash.update(JSON.stringify(lines.slice(from, from + PAUSE_EVERY)));
    await yieldTurn();
  }
  return hashId('bs', hash.digest('hex'));
}

async function storeStatement(
  { store }: Banking,
  id: string,
  read: Statement,
  caller: string,
): Promise<BankStatement> {
  const { format, lines, warnings } = read;
  const amountOf = ({ amount, currency }: BankTransaction): string => `${amount} ${currency}`;
  const ids = new Map<BankTransaction, string>();
  const added: BankLine[] = [];
  const days = groupBy(lines, ({ bookedOn }) => bookedOn);
  let pausedAt = 0;
  for (const [day, ofDay] of days) {
    const stored = groupBy(await store.listLinesOn(day), amountOf);
    for (const [amount, equal] of groupBy(ofDay, amountOf)) {
      const identified = identifyLines(
        equal.map((line) => ({ ...line, format })),
        stored.get(amount) ?? [],
      );
      for (const [index, line] of equal.entries()) {
        const found = identified[index];
        if (found) ids.set(line, found.id);
        if (found?.isNew) added.push(found.line);
      }
      if (ids.size - pausedAt < PAUSE_EVERY) continue;
      pausedAt = ids.size;
      await yieldTurn();
    }
  }
  const sortedDays = [...days.keys()].sort();
  const statement: BankStatement = {
    id,
    format,
    warnings,
    lineCount: lines.length,
    newLineCount: added.length,
    firstDay: sortedDays[0] ?? null,
    lastDay: sortedDays.at(-1) ?? null,
    importedAt: Date.now(),
    importedBy: caller,
  };
  await store.addLines(added);
  await store.addStatement(
    statement,
    lines.flatMap((line) => ids.get(line) ?? []),
  );
  return statement;
}
