import { useMutation } from '@tanstack/react-query';
import { useNavigate } from 'react-router';
import { api, type CartRecord } from '../api';
import { FixedLine } from '../components/product-parts';
import { BackLink, Heading, Loaded } from '../components/states';
import { Addresses, Summary } from '../components/summary';
import { cartTotal, itemCount } from '../format';
import { cartPath, queryClient, useCart, useSignedInSession } from '../queries';
import { CartProblem, EmptyCart } from './cart';

export function CheckoutPage() {
  const session = useSignedInSession();
  const navigate = useNavigate();
  const purchase = useMutation({
    mutationFn(cart: CartRecord[]) {
      const Cart = cart.map(({ Id, TimeStamp, CurrentPrice }) => ({ Id, TimeStamp, CurrentPrice }));
      return api<number>(`${cartPath(session)}/buy`, {
        method: 'POST',
        body: { ...session.Customer, Cart },
        session,
      });
    },
    onSuccess: orderId => navigate(`/orders/${orderId}`, { replace: true, state: { placed: true } }),
    onSettled: () => queryClient.invalidateQueries(),
  });

  return (
    <>
      <BackLink to="/cart">Back to the cart</BackLink>
      <Heading title="Checkout" />
      <CartProblem error={purchase.error} />
      <Loaded query={useCart(session)} what="cart">
        {cart =>
          cart.length === 0 ? (
            <EmptyCart />
          ) : (
            <div className="columns">
              <div className="stack">
                <ul className="panel">
                  {cart.map(row => (
                    <FixedLine key={row.Id} line={row} price={row.CurrentPrice} />
                  ))}
                </ul>
                <Addresses name={session.Customer.FullName} />
              </div>
              <Summary facts={{ Items: itemCount(cart), Delivery: 'Free' }} total={cartTotal(cart)}>
                <button
                  className="button"
                  aria-busy={purchase.isPending}
                  onClick={() => purchase.isPending || purchase.mutate(cart)}
                >
                  {purchase.isPending ? 'Placing your order…' : 'Confirm order'}
                </button>
                <p className="muted">No payment is taken.</p>
              </Summary>
            </div>
          )
        }
      </Loaded>
    </>
  );
}
