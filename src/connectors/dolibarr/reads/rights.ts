import type { CallContext } from '../../../upstream/call-context.js';
import { isRow } from '../../rows.js';
import type { Api } from '../api.js';
import { flagOf } from '../wire.js';
import { InvoiceRows } from './invoice-rows.js';

/** `right` is a path such as `facture.creer`. Undefined where the key may not read its own rights. */
export async function hasRight(api: Api, right: string, context: CallContext): Promise<boolean | undefined> {
  const user = await context.once('own user', () =>
    api.getIfOffered('/users/info', context, { includepermissions: 1 }),
  );
  if (!isRow(user) || !isRow(user.rights)) return undefined;
  return flagOf(
    right.split('.').reduce<unknown>((level, name) => (isRow(level) ? level[name] : undefined), user.rights),
  );
}

/** False for a key that sees only its own customers. Undefined where nothing shows it. */
export async function seesAllCustomers(api: Api, context: CallContext): Promise<boolean | undefined> {
  const told = await hasRight(api, 'societe.client.voir', context);
  return told ?? ((await new InvoiceRows(api).isListBroken(context)) ? false : undefined);
}
