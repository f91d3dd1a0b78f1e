import { useState, type DragEvent, type ReactNode, type SubmitEvent } from 'react';
import { authorization } from '../api/access';
import { useRead } from '../api/use-read';
import { SampleBankStatementDocument } from '../generated/graphql';
import { Input, Select } from '../ui/fields';
import { Icon } from '../ui/icon';
import { Notice } from '../ui/states';

interface Refusal {
  file: Blob;
  message: string;
  /** The parameter that settles it. */
  parameter: string | undefined;
}

interface Answer {
  id?: string;
  errors?: { message: string; extensions?: { parameter?: string } }[];
}

const COLUMNS = {
  date: 'Date',
  amount: 'Amount',
  credit: 'Money in',
  debit: 'Money out',
  direction: 'Sign',
  currency: 'Currency',
  payer: 'Payer',
  text: 'Text',
};

async function post(file: Blob, parameters: URLSearchParams): Promise<Answer> {
  try {
    const url = new URL(`bank-statements?${parameters}`, document.baseURI);
    const response = await fetch(url, { method: 'POST', headers: authorization(), body: file });
    return (await response.json()) as Answer;
  } catch {
    return { errors: [{ message: 'The file did not reach the gateway. Importing it again is safe.' }] };
  }
}

export function Upload({ onImported }: { onImported: (id: string) => void }): ReactNode {
  const sample = useRead(SampleBankStatementDocument, {}).data?.sampleBankStatement;
  const [busy, setBusy] = useState(false);
  const [dragging, setDragging] = useState(false);
  const [refusal, setRefusal] = useState<Refusal>();
  const [asked, setAsked] = useState<string[]>([]);

  async function upload(file: Blob | undefined, parameters = new URLSearchParams()): Promise<void> {
    if (!file || busy) return;
    setBusy(true);
    const { id, errors: [error] = [] } = await post(file, parameters);
    setBusy(false);
    if (id) return onImported(id);
    const parameter = error?.extensions?.parameter;
    setAsked([...(file === refusal?.file ? asked : []), ...(parameter ? [parameter] : [])]);
    setRefusal({ file, message: error?.message ?? 'The file was not imported.', parameter });
  }
  function onDrag(event: DragEvent): void {
    event.preventDefault();
    setDragging(event.type === 'dragover');
    if (event.type === 'drop') void upload(event.dataTransfer.files[0]);
  }
  function onRetry(event: SubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    const given = [...new FormData(event.currentTarget)].filter(([, value]) => value !== '') as string[][];
    void upload(refusal?.file, new URLSearchParams(given));
  }
  const field = (name: string): { name: string; autoFocus: boolean } => ({
    name,
    autoFocus: name === refusal?.parameter,
  });

  return (
    <div className="card-body">
      <div
        className={dragging ? 'drop-zone dragging' : 'drop-zone'}
        aria-busy={busy}
        onDragOver={onDrag}
        onDragLeave={onDrag}
        onDrop={onDrag}
      >
        <Icon name="bank" />
        <strong role="status">{busy ? 'Importing…' : 'Drop a statement here'}</strong>
        <small>camt.053, camt.054, MT940, OFX or CSV. Nothing is recorded until you say so.</small>
        <div className="buttons">
          <label className="button primary">
            Choose a file
            <input
              className="hidden"
              type="file"
              onChange={({ target }) => void upload(target.files?.[0]).then(() => (target.value = ''))}
            />
          </label>
          {sample && (
            <button className="button" onClick={() => void upload(new Blob([sample]))}>
              Try the sample statement
            </button>
          )}
        </div>
      </div>
      {refusal && <Notice tone="bad">{refusal.message}</Notice>}
      {refusal && asked.length > 0 && (
        <form className="import-options" aria-label="How to read the file" onSubmit={onRetry}>
          {asked.includes('dateOrder') && (
            <Select
              {...field('dateOrder')}
              label="Order of dates"
              required
              options={[
                ['', 'Choose…'],
                ['DMY', 'Day, month, year'],
                ['MDY', 'Month, day, year'],
                ['YMD', 'Year, month, day'],
              ]}
            />
          )}
          {asked.includes('decimalMark') && (
            <Select
              {...field('decimalMark')}
              label="Decimal mark"
              required
              options={[
                ['', 'Choose…'],
                ['.', 'Point: 1,234.50'],
                [',', 'Comma: 1.234,50'],
              ]}
            />
          )}
          {asked.includes('currency') && (
            <Input {...field('currency')} label="Currency" placeholder="EUR" maxLength={3} />
          )}
          {asked.includes('encoding') && (
            <Input {...field('encoding')} label="Encoding" placeholder="windows-1252" />
          )}
          {asked.includes('separator') && <Input {...field('separator')} label="Separator" />}
          {asked.some((name) => name.endsWith('Column')) &&
            Object.entries(COLUMNS).map(([name, label]) => (
              <Input
                key={name}
                {...field(`${name}Column`)}
                label={`${label} column`}
                placeholder="Heading or number"
              />
            ))}
          <button className="button primary">Import again</button>
        </form>
      )}
    </div>
  );
}
