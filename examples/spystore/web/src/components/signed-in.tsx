import { Navigate, Outlet, useLocation } from 'react-router';
import { useSession } from '../queries';
import { Loaded } from './states';

/** Sends a visitor to the sign-in page, which sends them back. */
export function SignedIn() {
  const { pathname } = useLocation();
  return (
    <Loaded query={useSession()} what="account">
      {session =>
        session ? <Outlet context={session} /> : <Navigate to="/sign-in" state={{ from: pathname }} replace />
      }
    </Loaded>
  );
}
