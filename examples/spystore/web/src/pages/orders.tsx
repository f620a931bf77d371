import { Link, useLocation, useParams } from 'react-router';
import type { Order, OrderWithDetails } from '../api';
import { FixedLine } from '../components/product-parts';
import { BackLink, Empty, Heading, Loaded, Notice } from '../components/states';
import { Addresses, Summary } from '../components/summary';
import { day, money } from '../format';
import { useApi, useSignedInSession } from '../queries';

export function OrdersPage() {
  const { Customer } = useSignedInSession();
  return (
    <>
      <Heading title="Your orders" />
      <Loaded query={useApi<Order[]>(`orders/${Customer.Id}`)} what="orders">
        {orders =>
          orders.length === 0 ? (
            <Empty icon="box" title="No orders yet">
              Your file is spotless. We can fix that.
            </Empty>
          ) : (
            <ul className="panel">
              {orders.map(order => (
                <OrderRow key={order.Id} order={order} />
              ))}
            </ul>
          )
        }
      </Loaded>
    </>
  );
}

function OrderRow({ order }: { order: Order }) {
  const facts = {
    Ordered: day(order.OrderDate),
    Shipped: day(order.ShipDate),
    Total: money(order.OrderTotal),
  };
  return (
    <li className="order">
      <h2>Order #{order.Id}</h2>
      <dl>
        {Object.entries(facts).map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
      <Link className="button quiet" to={`/orders/${order.Id}`} aria-label={`Details of order ${order.Id}`}>
        Details
      </Link>
    </li>
  );
}

export function OrderPage() {
  const { Customer } = useSignedInSession();
  const query = useApi<OrderWithDetails>(`orders/${Customer.Id}/${encodeURIComponent(useParams().id ?? '')}`);
  const justPlaced = useLocation().state?.placed;
  return (
    <>
      <BackLink to="/orders">All orders</BackLink>
      <Loaded query={query} what="order">
        {order => (
          <>
            <Heading title={`Order #${order.Id}`} />
            {justPlaced && (
              <Notice good>Thank you. Your order is on its way, and this conversation never happened.</Notice>
            )}
            <div className="columns">
              <div className="stack">
                <ul className="panel">
                  {order.OrderDetails.map(line => (
                    <FixedLine key={line.Id} line={line} price={line.UnitCost} />
                  ))}
                </ul>
                <Addresses name={Customer.FullName} />
              </div>
              <Summary
                facts={{ Ordered: day(order.OrderDate), Shipped: day(order.ShipDate) }}
                total={order.OrderTotal}
              />
            </div>
          </>
        )}
      </Loaded>
    </>
  );
}
