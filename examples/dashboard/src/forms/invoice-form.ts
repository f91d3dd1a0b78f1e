import type { InvoiceAction, InvoiceDetailFragment } from '../generated/graphql';
import { nameOf } from '../words';

export interface InvoiceFormProps {
  invoice: InvoiceDetailFragment;
  onClose: () => void;
}

interface About {
  subject: string;
  subtitle: string;
  consequence: string | undefined;
  onClose: () => void;
}

/** What every `WriteForm` about one invoice is given. */
export function about({ invoice, onClose }: InvoiceFormProps, name: InvoiceAction): About {
  return {
    subject: invoice.id,
    subtitle: [nameOf(invoice), invoice.customer?.name].filter(Boolean).join(' · '),
    consequence: invoice.actions?.find(({ action }) => action === name)?.consequence,
    onClose,
  };
}

/** The invoice within a sentence. A draft's number, if it has one, is provisional. */
export function mention(invoice: InvoiceDetailFragment): string {
  if (invoice.status !== 'DRAFT' && invoice.number) return invoice.number;
  const noun = invoice.status === 'DRAFT' ? 'the draft' : 'the invoice';
  return invoice.customer ? `${noun} for ${invoice.customer.name}` : noun;
}

/** The fields of `after` that differ. An update sends only these, so it undoes nobody else's change. */
export function changesOf<T extends object>(before: Record<keyof T, unknown>, after: T): Partial<T> {
  return Object.fromEntries(
    Object.entries(after).filter(([name, value]) => value !== before[name as keyof T]),
  ) as Partial<T>;
}
