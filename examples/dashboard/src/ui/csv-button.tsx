import { useActionState, type ReactNode } from 'react';
import { authorization } from '../api/access';
import { messageOf } from '../api/errors';
import { to, type Changes } from '../shell/view';
import { Icon } from './icon';

interface Props {
  /** A route of the gateway, such as `reports/revenue`. */
  route: string;
  values: Changes;
  label?: string;
}

/** Not a link, since a link cannot carry the Authorization header. */
export function CsvButton({ route, values, label = 'CSV' }: Props): ReactNode {
  const name = [
    route.split('/').at(-1),
    values.currency ?? values.currencies,
    values.from,
    values.to ?? values.on,
  ];
  const [problem, start, busy] = useActionState(
    () => download(to(route, values), `${name.filter(Boolean).join('_')}.csv`).catch(messageOf),
    undefined,
  );
  return (
    <form className="csv" action={start}>
      {problem && (
        <span className="error" role="alert">
          {problem}
        </span>
      )}
      <button className="button" aria-disabled={busy} type={busy ? 'button' : 'submit'}>
        <Icon name="download" /> {label}
      </button>
    </form>
  );
}

/** Gives the gateway's reason where it has no file to give. */
async function download(url: string, fileName: string): Promise<string | undefined> {
  const response = await fetch(url, { headers: authorization() });
  if (!response.ok) return ((await response.json()) as { errors: [{ message: string }] }).errors[0].message;
  saveFile(await response.blob(), fileName);
  return undefined;
}

export function saveFile(content: Blob, fileName: string): void {
  const link = document.createElement('a');
  link.download = fileName;
  link.href = URL.createObjectURL(content);
  link.click();
  URL.revokeObjectURL(link.href);
}
