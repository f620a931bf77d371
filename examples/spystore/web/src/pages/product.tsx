import { useState, type SubmitEvent } from 'react';
import { Link, useLocation, useNavigate, useParams } from 'react-router';
import type { Product } from '../api';
import { useAddToCart } from '../components/product-card';
import { Picture, Price } from '../components/product-parts';
import { Quantity } from '../components/quantity';
import { BackLink, Heading, Loaded, Notice } from '../components/states';
import { useApi } from '../queries';

export function ProductPage() {
  const query = useApi<Product>(`product/${encodeURIComponent(useParams().id ?? '')}`);
  return (
    <Loaded query={query} what="product">
      {product => <ProductDetails key={product.Id} product={product} />}
    </Loaded>
  );
}

function ProductDetails({ product }: { product: Product }) {
  const categoryPath = `/products/${product.CategoryId}`;
  const from: string = useLocation().state?.from ?? categoryPath;
  const stock = product.UnitsInStock;
  return (
    <>
      <BackLink to={from}>Back to the list</BackLink>
      <article className="product">
        <Picture file={product.ProductImageLarge} />
        <div>
          <p className="meta">
            <span>Model {product.ModelNumber}</span>
            <Link to={categoryPath}>{product.CategoryName}</Link>
          </p>
          <Heading title={product.ModelName ?? 'Product'} />
          <Price product={product} />
          <p className="description">{product.Description}</p>
          <p className={stock > 5 ? 'stock' : 'stock low'}>
            {stock === 0 ? 'Sold out' : stock > 5 ? `${stock} in stock` : `Only ${stock} left`}
          </p>
          <AddToCart product={product} />
        </div>
      </article>
    </>
  );
}

function AddToCart({ product }: { product: Product }) {
  const [quantity, setQuantity] = useState(1);
  const { add, change } = useAddToCart(product);
  const navigate = useNavigate();
  function submit(event: SubmitEvent) {
    event.preventDefault();
    add(quantity, () => void navigate('/cart'));
  }
  return (
    <>
      {product.UnitsInStock > 0 && (
        <form className="buy" onSubmit={submit}>
          <Quantity label="Quantity" value={quantity} max={product.UnitsInStock} onChange={setQuantity} />
          <button className="button" aria-busy={change.isPending}>
            Add to cart
          </button>
        </form>
      )}
      {change.error && <Notice>{change.error.message}</Notice>}
    </>
  );
}
