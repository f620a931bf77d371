import { Link, useLocation, useNavigate } from 'react-router';
import { api, type Product, type Session } from '../api';
import { cartPath, useChange, useSession } from '../queries';
import { Icon } from './icon';
import { Picture, Price } from './product-parts';

/** A visitor who is not signed in is asked to, and then sees the product. */
export function useAddToCart({ ProductId }: Product) {
  const { data: session } = useSession();
  const navigate = useNavigate();
  const change = useChange(({ session, Quantity }: { session: Session; Quantity: number }) =>
    api(cartPath(session), { method: 'POST', body: { ProductId, Quantity }, session }),
  );
  function add(Quantity: number, onSuccess?: () => void) {
    if (!session) void navigate('/sign-in', { state: { from: `/product/${ProductId}` } });
    else if (!change.isPending) change.mutate({ session, Quantity }, { onSuccess });
  }
  return { add, change };
}

export function ProductCard({ product, showCategory }: { product: Product; showCategory: boolean }) {
  const { pathname, search } = useLocation();
  const { add, change } = useAddToCart(product);
  const soldOut = product.UnitsInStock === 0;
  return (
    <li className="card panel">
      <Picture file={product.ProductImage} />
      {product.UnitCost > product.CurrentPrice && <span className="tag">On offer</span>}
      <div className="card-body">
        <h2>
          <Link to={`/product/${product.ProductId}`} state={{ from: pathname + search }}>
            {product.ModelName}
          </Link>
        </h2>
        <p className="meta">
          <span>{product.ModelNumber}</span>
          {showCategory && <Link to={`/products/${product.CategoryId}`}>{product.CategoryName}</Link>}
        </p>
        <Price product={product} />
        <button
          className="button quiet"
          disabled={soldOut}
          aria-busy={change.isPending}
          onClick={() => add(1)}
        >
          {!soldOut && <Icon name={change.isSuccess ? 'check' : 'plus'} />}
          <span aria-live="polite">{soldOut ? 'Sold out' : change.isSuccess ? 'Added' : 'Add to cart'}</span>
        </button>
        {change.error && (
          <p className="warning" role="alert">
            {change.error.message}
          </p>
        )}
      </div>
    </li>
  );
}
