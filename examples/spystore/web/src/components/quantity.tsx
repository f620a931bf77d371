import { useState } from 'react';
import { Icon } from './icon';

interface QuantityProps {
  label: string;
  value: number;
  max: number;
  onChange: (quantity: number) => void;
}

/** What is typed counts on Enter or on leaving the field, and is brought within 1 and `max`. */
export function Quantity({ label, value, max, onChange }: QuantityProps) {
  const [draft, setDraft] = useState<string>();
  function commit(wanted: number) {
    setDraft(undefined);
    const quantity = Math.max(1, Math.min(Math.trunc(wanted), max));
    if (quantity !== value) onChange(quantity);
  }
  const commitDraft = () => (draft ? commit(Number(draft)) : setDraft(undefined));

  return (
    <div className="quantity" role="group" aria-label={label}>
      <button
        type="button"
        aria-label="One fewer"
        aria-disabled={value <= 1}
        onClick={() => commit(value - 1)}
      >
        <Icon name="minus" />
      </button>
      <input
        type="number"
        aria-label={label}
        min={1}
        max={max}
        value={draft ?? value}
        onChange={event => setDraft(event.target.value)}
        onBlur={commitDraft}
        onKeyDown={event => event.key === 'Enter' && commitDraft()}
      />
      <button
        type="button"
        aria-label="One more"
        aria-disabled={value >= max}
        onClick={() => commit(value + 1)}
      >
        <Icon name="plus" />
      </button>
    </div>
  );
}
