import { useMutation } from '@tanstack/react-query';
import type { ComponentProps, ReactNode, SubmitEvent } from 'react';
import { Link, Navigate, useLocation } from 'react-router';
import { demoAccount } from '../../../src/domain/demo-account';
import { api, type Session } from '../api';
import { Heading, Notice } from '../components/states';
import { setSession, useSession } from '../queries';

function useEntry(path: 'session' | 'customer') {
  return useMutation({
    mutationFn: (body: object) => api<Session>(path, { method: 'POST', body }),
    onSuccess: setSession,
  });
}

export function SignInPage() {
  const entry = useEntry('session');
  const { state } = useLocation();
  const { emailAddress, password } = demoAccount;
  return (
    <div className="narrow stack">
      <EntryForm title="Sign in" entry={entry}>
        <Field
          label="Email address"
          name="EmailAddress"
          type="email"
          autoComplete="username"
          maxLength={50}
        />
        <Field
          label="Password"
          name="Password"
          type="password"
          autoComplete="current-password"
          maxLength={200}
        />
      </EntryForm>
      <section className="demo">
        <h2>Demo account</h2>
        <p>
          Email <code>{emailAddress}</code>
          <br />
          Password <code>{password}</code>
        </p>
        <button
          className="button gold"
          onClick={() => entry.mutate({ EmailAddress: emailAddress, Password: password })}
        >
          Use the demo account
        </button>
      </section>
      <p className="muted">
        New here?{' '}
        <Link to="/register" state={state}>
          Create an account
        </Link>
      </p>
    </div>
  );
}

export function RegisterPage() {
  const { state } = useLocation();
  return (
    <div className="narrow stack">
      <EntryForm title="Create an account" entry={useEntry('customer')}>
        <Field label="Name or alias" name="FullName" autoComplete="name" maxLength={50} />
        <Field
          label="Email address"
          name="EmailAddress"
          type="email"
          autoComplete="username"
          maxLength={50}
        />
        <Field
          label="Password (8 characters or more)"
          name="Password"
          type="password"
          autoComplete="new-password"
          minLength={8}
          maxLength={200}
        />
      </EntryForm>
      <p className="muted">
        Been here before?{' '}
        <Link to="/sign-in" state={state}>
          Sign in
        </Link>
      </p>
    </div>
  );
}

interface EntryFormProps {
  title: string;
  entry: ReturnType<typeof useEntry>;
  children: ReactNode;
}

function EntryForm({ title, entry, children }: EntryFormProps) {
  const from: string = useLocation().state?.from ?? '/';
  if (useSession().data) return <Navigate to={from} replace />;
  function submit(event: SubmitEvent<HTMLFormElement>) {
    event.preventDefault();
    if (!entry.isPending) entry.mutate(Object.fromEntries(new FormData(event.currentTarget)));
  }
  return (
    <form className="entry panel" onSubmit={submit}>
      <Heading title={title} />
      {entry.error && <Notice>{entry.error.message}</Notice>}
      {children}
      <button className="button" aria-busy={entry.isPending}>
        {title}
      </button>
    </form>
  );
}

function Field({ label, ...input }: { label: string } & ComponentProps<'input'>) {
  return (
    <label>
      {label}
      <input required {...input} />
    </label>
  );
}
