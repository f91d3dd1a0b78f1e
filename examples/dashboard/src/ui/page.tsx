import { useId, type ReactNode } from 'react';

interface Props {
  title: string;
  /** A line under the title. */
  about?: ReactNode;
  /** Buttons and fields beside the title. */
  tools?: ReactNode;
  children: ReactNode;
}

export function Page({ title, about, tools, children }: Props): ReactNode {
  return (
    <>
      <title>{`${title} · invoice-gateway`}</title>
      <div className="page-head">
        <div>
          <h1>{title}</h1>
          {about && <p className="muted">{about}</p>}
        </div>
        {tools && <div className="tools">{tools}</div>}
      </div>
      {children}
    </>
  );
}

export function Card({ title, about, tools, children }: Props): ReactNode {
  const id = useId();
  return (
    <section className="card" aria-labelledby={id}>
      <div className="card-head">
        <div>
          <h2 id={id} tabIndex={-1}>
            {title}
          </h2>
          {about && <small>{about}</small>}
        </div>
        {tools && <div className="tools">{tools}</div>}
      </div>
      {children}
    </section>
  );
}
