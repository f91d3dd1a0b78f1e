import { z } from 'zod';

/** Each switch turns one of the sandbox's guesses into the other thing that a real installation may do. */
export const quirksSchema = z.object({
  /** The list's `data` is `{ total, list }`, not a bare array. */
  nestedList: z.boolean().default(false),
  /** List rows lack `items`, `discounts` and `notes`. */
  briefRows: z.boolean().default(false),
  /** The list's date bounds leave out the bound itself. */
  exclusiveBounds: z.boolean().default(false),
  /** What a page past the end gives: no rows, an error, or the last page again. */
  pastTheEnd: z.enum(['empty', 'error', 'last']).default('empty'),
  /** Creating an invoice or an item answers with its id alone. */
  createGivesId: z.boolean().default(false),
  /** CreateInvoice ignores `items`, which the vendor does not document, and so drops their discounts. */
  createIgnoresItems: z.boolean().default(false),
  /** An update's `discounts` are added to the old ones, not put in their place. */
  appendDiscounts: z.boolean().default(false),
  /** The item calls leave the invoice's totals as they were. */
  staleTotals: z.boolean().default(false),
  /** A write answers with success, and leaves this field out, such as `due_date` or `quantity`. */
  ignoredField: z.string().optional(),
  /** The most rows that a page has, whatever its `limit`. */
  maxRows: z.coerce.number().int().min(1).default(50),
  /** A proxy turns every list into `[]`. */
  emptiedLists: z.boolean().default(false),
  /** A cache gives the first page for every page. */
  repeatsFirstPage: z.boolean().default(false),
  /** The key may not call this action, such as `GetInvoices`. */
  forbiddenAction: z.string().optional(),
  /** 5 answers as WISECP 5 does: it has its REST API, and no action API. */
  version: z.coerce.number().default(3),
});

export type Quirks = z.infer<typeof quirksSchema>;
