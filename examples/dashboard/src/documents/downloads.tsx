import { useActionState, type ReactNode } from 'react';
import { client } from '../api/client';
import { messageOf } from '../api/errors';
import {
  InvoiceFileDocument,
  StatementFileDocument,
  type DocumentFormat,
  type DocumentOfferFragment,
  type StatementFileQueryVariables,
} from '../generated/graphql';
import { Icon } from '../ui/icon';
import { Notice } from '../ui/states';
import { download } from './download';

interface Choice {
  label: string;
  /** Asked on a click alone, since an issued invoice's first document fixes its addresses. */
  ask: () => Promise<DocumentOfferFragment | null | undefined>;
}

const E_INVOICES: [DocumentFormat, string][] = [
  ['FACTUR_X', 'Factur-X'],
  ['UBL', 'UBL'],
  ['CII', 'CII'],
];

export function InvoiceDownloads({
  invoice: { id, status },
}: {
  invoice: { id: string; status: string };
}): ReactNode {
  const choose = (format: DocumentFormat, label: string): Choice => ({
    label,
    async ask() {
      const { data } = await client.query({
        query: InvoiceFileDocument,
        variables: { id, format },
        fetchPolicy: 'no-cache',
      });
      return data?.invoice?.document;
    },
  });
  const others = status === 'DRAFT' || status === 'VOID' ? [] : E_INVOICES;
  return <Downloads key={id} choices={[choose('PDF', 'PDF'), ...others.map((each) => choose(...each))]} />;
}

export function StatementDownload(variables: StatementFileQueryVariables): ReactNode {
  async function ask(): ReturnType<Choice['ask']> {
    const { data } = await client.query({ query: StatementFileDocument, variables, fetchPolicy: 'no-cache' });
    return data?.statement.document;
  }
  return <Downloads choices={[{ label: 'PDF', ask }]} />;
}

function Downloads({ choices }: { choices: Choice[] }): ReactNode {
  const [problems, start, busy] = useActionState<DocumentOfferFragment['problems'], Choice>(
    (_, { ask }) =>
      ask()
        .then(download)
        .catch((error: unknown) => [{ rule: null, message: messageOf(error) }]),
    [],
  );
  return (
    <form className="downloads">
      {choices.map((choice, index) => (
        <button
          key={choice.label}
          className="button"
          aria-label={`Download ${choice.label}${index > 0 ? ' e-invoice' : ''}`}
          aria-disabled={busy}
          formAction={() => void (busy || start(choice))}
        >
          <Icon name="download" />
          {choice.label}
        </button>
      ))}
      {!busy && problems.length > 0 && (
        <Notice tone="warn">
          <strong>The file could not be made.</strong>
          <ul>
            {problems.map(({ rule, message }) => (
              <li key={message}>{rule ? `${message} (${rule})` : message}</li>
            ))}
          </ul>
        </Notice>
      )}
    </form>
  );
}
