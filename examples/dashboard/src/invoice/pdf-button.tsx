import { useActionState, type ReactNode } from 'react';
import { authorization } from '../api/access';
import { messageOf } from '../api/errors';

/** Not a link, since a link cannot carry the Authorization header. */
export function PdfButton({ url }: { url: string }): ReactNode {
  const [problem, start, busy] = useActionState(() => download(url).catch(messageOf), undefined);
  return (
    <form className="pdf" action={start}>
      <button className="button" aria-disabled={busy} type={busy ? 'button' : 'submit'}>
        Download PDF
      </button>
      {problem && (
        <span className="error" role="alert">
          The PDF could not be fetched. {problem}
        </span>
      )}
    </form>
  );
}

/** Gives the gateway's reason where it has no PDF to give. */
async function download(url: string): Promise<string | undefined> {
  const response = await fetch(url, { headers: authorization() });
  if (!response.ok) return ((await response.json()) as { errors: [{ message: string }] }).errors[0].message;
  const link = document.createElement('a');
  link.download =
    /filename="(.+)"/.exec(response.headers.get('content-disposition') ?? '')?.[1] ?? 'invoice.pdf';
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  URL.revokeObjectURL(link.href);
  return undefined;
}
