import { useMutation } from '@tanstack/react-query';
import { useEffect, useRef } from 'react';
import { Form, Link, NavLink, Outlet, ScrollRestoration, useLocation, useSearchParams } from 'react-router';
import { api, type Category, type Session } from '../api';
import { itemCount } from '../format';
import { setSession, useApi, useCart, useSession } from '../queries';
import { Icon } from './icon';

export function Layout() {
  const main = useRef<HTMLElement>(null);
  const { pathname, key } = useLocation();
  const shownPath = useRef(pathname);
  // A new page starts at its content, for the keyboard and for screen readers.
  useEffect(() => {
    if (shownPath.current !== pathname) main.current?.focus({ preventScroll: true });
    shownPath.current = pathname;
  }, [pathname]);

  return (
    <>
      <header className="masthead">
        <a className="skip button" href="#content">
          Skip to content
        </a>
        <div className="bar page-width">
          <Link className="brand" to="/">
            <img src="/logo.svg" alt="" width="34" height="34" /> SpyStore
          </Link>
          <SearchBox key={key} />
          <AccountMenu />
        </div>
        <CategoryMenu />
      </header>
      <main id="content" className="page-width" ref={main} tabIndex={-1}>
        <Outlet />
      </main>
      <footer className="page-width">
        <span>An example shop built on Mortise. Nothing here is real, and no money changes hands.</span>
        <a href="/api/openapi.json">API description</a>
      </footer>
      <ScrollRestoration />
    </>
  );
}

function SearchBox() {
  const [parameters] = useSearchParams();
  return (
    <Form className="search" role="search" action="/search">
      <input
        type="search"
        name="q"
        aria-label="Search products"
        placeholder="Search the catalogue"
        maxLength={100}
        defaultValue={parameters.get('q') ?? ''}
        required
      />
      <button aria-label="Search">
        <Icon name="search" />
      </button>
    </Form>
  );
}

function AccountMenu() {
  const { data: session } = useSession();
  const count = itemCount(useCart(session).data ?? []);
  return (
    <nav className="account" aria-label="Account">
      {session && <span className="greeting">Hello, {session.Customer.FullName}</span>}
      {session && <NavLink to="/orders">Orders</NavLink>}
      {session && <SignOut session={session} />}
      {session === null && <NavLink to="/sign-in">Sign in</NavLink>}
      <NavLink className="cart-link" to="/cart">
        <Icon name="bag" />
        <span className="label">Cart</span> {count > 0 && <span className="count">{count}</span>}
      </NavLink>
    </nav>
  );
}

function SignOut({ session }: { session: Session }) {
  const signOut = useMutation({
    mutationFn: () => api('session', { method: 'DELETE', session }),
    onSuccess: () => setSession(null),
  });
  return <button onClick={() => signOut.mutate()}>{signOut.isError ? 'Retry sign-out' : 'Sign out'}</button>;
}

function CategoryMenu() {
  const categories = useApi<Category[]>('category').data ?? [];
  return (
    <nav className="categories page-width" aria-label="Categories">
      <NavLink to="/" end>
        Featured
      </NavLink>
      {categories.map(({ Id, CategoryName }) => (
        <NavLink key={Id} to={`/products/${Id}`}>
          {CategoryName}
        </NavLink>
      ))}
    </nav>
  );
}
