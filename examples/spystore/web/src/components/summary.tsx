import type { ReactNode } from 'react';
import { money } from '../format';

interface SummaryProps {
  facts: Record<string, ReactNode>;
  total: number | null;
  children?: ReactNode;
}

export function Summary({ facts, total, children }: SummaryProps) {
  return (
    <section className="summary panel" aria-label="Summary">
      <h2>Summary</h2>
      <dl>
        {Object.entries(facts).map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
        <div className="total">
          <dt>Total</dt>
          <dd aria-live="polite">{money(total)}</dd>
        </div>
      </dl>
      {children}
    </section>
  );
}

/** The shop keeps no addresses, so these are placeholders. */
export function Addresses({ name }: { name: string | null }) {
  return (
    <div className="addresses panel">
      <section>
        <h2>Shipping address</h2>
        <p>
          {name}
          <br />
          Third bench from the fountain
          <br />
          Undisclosed Location
        </p>
      </section>
      <section>
        <h2>Billing address</h2>
        <p>
          {name}
          <br />
          Post Office Box 000
          <br />
          Undisclosed Location
        </p>
      </section>
    </div>
  );
}
