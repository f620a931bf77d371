import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { hasStatus } from '../api';
import { Icon, type IconName } from './icon';

export function Heading({ title, children }: { title: string; children?: ReactNode }) {
  return (
    <div className="heading">
      <title>{`${title} · SpyStore`}</title>
      <h1>{title}</h1>
      {children}
    </div>
  );
}

export function BackLink({ to, children }: { to: string; children: ReactNode }) {
  return (
    <Link className="back" to={to}>
      <Icon name="back" /> {children}
    </Link>
  );
}

export function Notice({ good, children }: { good?: boolean; children: ReactNode }) {
  return (
    <p className={good ? 'notice good' : 'notice'} role={good ? 'status' : 'alert'}>
      <Icon name={good ? 'check' : 'alert'} />
      <span>{children}</span>
    </p>
  );
}

interface EmptyProps {
  icon: IconName;
  title: string;
  children: ReactNode;
  action?: ReactNode;
}

export function Empty({ icon, title, children, action }: EmptyProps) {
  return (
    <div className="empty panel">
      <Icon name={icon} />
      <h2>{title}</h2>
      <p>{children}</p>
      {action ?? (
        <Link className="button" to="/">
          See featured products
        </Link>
      )}
    </div>
  );
}

export function Missing({ what }: { what: string }) {
  return (
    <>
      <Heading title="Not found" />
      <Empty icon="search" title={`No such ${what}`}>
        We can neither confirm nor deny that it ever existed.
      </Empty>
    </>
  );
}

interface LoadedProps<Data> {
  query: UseQueryResult<Data>;
  /** What is being read, for the loading and not-found messages. */
  what: string;
  cards?: boolean;
  children: (data: Data) => ReactNode;
}

/** Shows a query's data, or that it is loading, missing or failed. */
export function Loaded<Data>({ query, what, cards, children }: LoadedProps<Data>) {
  if (query.isSuccess) return children(query.data);
  if (query.isPending) {
    return (
      <div className={cards ? 'skeleton grid' : 'skeleton rows'} role="status" aria-label={`Loading ${what}`}>
        {[1, 2, 3, 4].map(key => (
          <div key={key} />
        ))}
      </div>
    );
  }
  if (hasStatus(query.error, 404) || hasStatus(query.error, 400)) return <Missing what={what} />;
  const retry = (
    <button className="button" onClick={() => void query.refetch()}>
      Try again
    </button>
  );
  return (
    <div role="alert">
      <Empty icon="alert" title="We have lost contact" action={retry}>
        {query.error.message}
      </Empty>
    </div>
  );
}
