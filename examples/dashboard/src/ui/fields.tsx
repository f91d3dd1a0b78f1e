import { createContext, use, useId, type ComponentProps, type ReactNode } from 'react';

/** What is wrong with each control of a form, by the control's name. */
export const FieldErrors = createContext<Record<string, string>>({});

interface Labelled {
  name: string;
  label: string;
  hint?: ReactNode;
  /** Takes the hint's place, as does an entry of `FieldErrors`. */
  error?: string | undefined;
  /** Buttons under the hint or the error. */
  action?: ReactNode;
  /** Takes a whole row of the form. */
  wide?: boolean;
}

interface Wiring {
  id: string;
  name: string;
  'aria-invalid': boolean;
  'aria-describedby': string | undefined;
}

function Field(props: Labelled & { control: (wiring: Wiring) => ReactNode }): ReactNode {
  const { name, label, hint, action, wide, control } = props;
  const id = useId();
  const error = use(FieldErrors)[name] ?? props.error;
  const remark = error ?? hint;
  const remarkId = remark ? `${id}-remark` : undefined;
  return (
    <div className={wide ? 'field wide' : 'field'}>
      <label htmlFor={id}>{label}</label>
      {control({ id, name, 'aria-invalid': error !== undefined, 'aria-describedby': remarkId })}
      {remark && (
        <small id={remarkId} data-label={label} className={error ? 'error' : undefined}>
          {remark}
        </small>
      )}
      {action && <div className="buttons">{action}</div>}
    </div>
  );
}

export function Input(props: Labelled & ComponentProps<'input'>): ReactNode {
  const { name, label, hint, error, action, wide, ...rest } = props;
  return (
    <Field
      {...{ name, label, hint, error, action, wide }}
      control={(wiring) => <input autoComplete="off" {...wiring} {...rest} />}
    />
  );
}

export function Check({ label, ...rest }: { label: ReactNode } & ComponentProps<'input'>): ReactNode {
  return (
    <label className="check wide">
      <input type="checkbox" {...rest} /> <span>{label}</span>
    </label>
  );
}

export function DayInput(props: ComponentProps<typeof Input>): ReactNode {
  return <Input type="date" max="9999-12-31" {...props} />;
}

export function TextArea({ name, label, hint, ...rest }: Labelled & ComponentProps<'textarea'>): ReactNode {
  return (
    <Field
      {...{ name, label, hint }}
      wide
      control={(wiring) => <textarea rows={2} {...wiring} {...rest} />}
    />
  );
}

type SelectProps = Labelled &
  ComponentProps<'select'> & { options: (readonly [value: string, text: string])[] };

export function Select({ name, label, hint, wide, options, ...rest }: SelectProps): ReactNode {
  return (
    <Field
      {...{ name, label, hint, wide }}
      control={(wiring) => (
        <select {...wiring} {...rest}>
          {options.map(([value, text]) => (
            <option key={value} value={value}>
              {text}
            </option>
          ))}
        </select>
      )}
    />
  );
}
