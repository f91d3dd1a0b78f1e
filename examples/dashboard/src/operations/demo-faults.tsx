import { useEffect, useState, type ReactNode } from 'react';
import { authorization } from '../api/access';
import { refreshAll } from '../api/refresh';
import { Select } from '../ui/fields';
import { Card } from '../ui/page';
import { Notice } from '../ui/states';

interface Sandboxes {
  sandboxes: { name: string; state: string }[];
  states: { state: string; description: string }[];
}

const ROUTE = 'demo/sandboxes';
// A sandbox that has lost its one reply changes its state by itself.
const POLL_MS = 2000;

const LABELS: Record<string, string> = {
  healthy: 'Healthy',
  slow: 'Slow',
  down: 'Down',
  'lose-reply': 'Lose a reply',
  crash: 'Crash on a write',
};

/** Shown in the demo alone: no other gateway has the route. */
export function DemoFaults(): ReactNode {
  const [demo, setDemo] = useState<Sandboxes>();
  const [failed, setFailed] = useState(false);

  useEffect(() => {
    async function read(): Promise<void> {
      const response = await fetch(ROUTE, { headers: authorization() });
      if (response.ok) setDemo((await response.json()) as Sandboxes);
      else if (response.status === 404) clearInterval(timer);
    }
    // The next look makes up for one that fails.
    const look = (): void => void read().catch(() => undefined);
    const timer = setInterval(look, POLL_MS);
    look();
    return () => clearInterval(timer);
  }, []);

  async function setState(name: string, state: string): Promise<void> {
    const headers = { ...authorization(), 'content-type': 'application/json' };
    const response = await fetch(`${ROUTE}/${name}`, {
      method: 'POST',
      headers,
      body: JSON.stringify({ state }),
    }).catch(() => undefined);
    setFailed(!response?.ok);
    if (response?.ok) setDemo((await response.json()) as Sandboxes);
    refreshAll();
  }

  if (!demo) return null;
  return (
    <Card
      title="Make a backend fail"
      about="Only in the demo. Choose a fault, then open one of that backend’s invoices or record a payment."
    >
      <div className="card-body">
        {failed && <Notice tone="bad">The sandbox’s state could not be changed.</Notice>}
        <div className="terms">
          {demo.sandboxes.map(({ name, state }) => (
            <Select
              key={name}
              name={name}
              label={name}
              hint={demo.states.find((each) => each.state === state)?.description}
              options={demo.states.map((each) => [each.state, LABELS[each.state] ?? each.state])}
              value={state}
              onChange={({ target }) => void setState(name, target.value)}
            />
          ))}
        </div>
      </div>
    </Card>
  );
}
