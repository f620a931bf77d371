import { useRef } from 'react';
import { Link } from 'react-router';
import { api, isStale, type CartRecord } from '../api';
import { LineProduct } from '../components/product-parts';
import { Quantity } from '../components/quantity';
import { Empty, Heading, Loaded, Notice } from '../components/states';
import { Summary } from '../components/summary';
import { cartTotal, isShort, itemCount, money } from '../format';
import { cartPath, useCart, useChange, useSignedInSession } from '../queries';

export function CartProblem({ error }: { error: Error | null }) {
  if (!error) return null;
  const stale =
    'Your cart changed while this page was open. This is how it stands now: check it and try again.';
  return <Notice>{isStale(error) ? stale : error.message}</Notice>;
}

export function EmptyCart() {
  return (
    <Empty icon="bag" title="Your cart is empty">
      Travelling light is good practice, but this is going too far.
    </Empty>
  );
}

export function CartPage() {
  const session = useSignedInSession();
  const content = useRef<HTMLDivElement>(null);
  const change = useChange(({ row, quantity }: { row: CartRecord; quantity: number }) => {
    const { Id, CustomerId, ProductId, TimeStamp } = row;
    const path = `${cartPath(session)}/${Id}`;
    return quantity === 0
      ? api(`${path}/${TimeStamp}`, { method: 'DELETE', session })
      : api(path, {
          method: 'PUT',
          body: { Id, CustomerId, ProductId, TimeStamp, Quantity: quantity },
          session,
        });
  });
  function setQuantity(row: CartRecord, quantity: number) {
    // Until the reply has come, the row's stamp is out of date.
    if (change.isPending && change.variables.row.Id === row.Id) return;
    change.mutate({ row, quantity });
    if (quantity === 0) content.current?.focus();
  }

  return (
    <div ref={content} tabIndex={-1}>
      <Heading title="Your cart" />
      <CartProblem error={change.error} />
      <Loaded query={useCart(session)} what="cart">
        {cart =>
          cart.length === 0 ? (
            <EmptyCart />
          ) : (
            <div className="columns">
              <ul className="panel" aria-busy={change.isPending}>
                {cart.map(row => (
                  <CartLine key={row.Id} row={row} onChange={quantity => setQuantity(row, quantity)} />
                ))}
              </ul>
              <Summary facts={{ Items: itemCount(cart), Delivery: 'Free' }} total={cartTotal(cart)}>
                {cart.some(isShort) ? (
                  <p className="warning">Lower or remove the marked items to go on.</p>
                ) : (
                  <Link className="button" to="/checkout">
                    Go to checkout
                  </Link>
                )}
              </Summary>
            </div>
          )
        }
      </Loaded>
    </div>
  );
}

function CartLine({ row, onChange }: { row: CartRecord; onChange: (quantity: number) => void }) {
  const stock = row.UnitsInStock;
  return (
    <li className="line">
      <LineProduct product={row} note={`${money(row.CurrentPrice)} each · ${stock} available`} />
      <div className="line-actions">
        {stock > 0 && (
          <Quantity
            label={`Quantity of ${row.ModelName}`}
            value={row.Quantity}
            max={stock}
            onChange={onChange}
          />
        )}
        <button className="link" aria-label={`Remove ${row.ModelName}`} onClick={() => onChange(0)}>
          Remove
        </button>
      </div>
      <p className="line-total">{money(row.LineItemTotal)}</p>
      {isShort(row) && (
        <p className="warning">{stock === 0 ? 'This has sold out.' : `Only ${stock} left.`}</p>
      )}
    </li>
  );
}
