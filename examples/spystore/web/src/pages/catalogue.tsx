import type { ReactNode } from 'react';
import { Link, Navigate, useParams, useSearchParams } from 'react-router';
import type { Category, Product } from '../api';
import { ProductCard } from '../components/product-card';
import { Picture } from '../components/product-parts';
import { BackLink, Empty, Heading, Loaded } from '../components/states';
import { counted } from '../format';
import { useApi, useSession } from '../queries';

export function FeaturedPage() {
  const { data: session } = useSession();
  return (
    <>
      <title>SpyStore</title>
      <section className="hero">
        <div>
          <p className="eyebrow">Featured equipment</p>
          <h1>Everything for the job you don’t have.</h1>
          <p>Field-tested gadgets for the discreet professional, delivered in a plain brown wrapper.</p>
          {session === null && (
            <Link className="button gold" to="/sign-in">
              Try the demo account
            </Link>
          )}
        </div>
        <div className="hero-pictures">
          {['reversible-fedora.svg', 'weekend-jet-pack.svg', 'rear-view-sunglasses.svg'].map(file => (
            <Picture key={file} file={file} />
          ))}
        </div>
      </section>
      <ProductList path="product/featured" empty="Nothing is featured today. Try a category." />
    </>
  );
}

export function CategoryPage() {
  const path = `category/${encodeURIComponent(useParams().categoryId ?? '')}`;
  return (
    <Loaded query={useApi<Category>(path)} what="category" cards>
      {({ CategoryName }) => (
        <ProductList
          path={`${path}/products`}
          title={CategoryName ?? 'Products'}
          showCategory={false}
          empty="This shelf is bare for now."
        />
      )}
    </Loaded>
  );
}

export function SearchPage() {
  const text = useSearchParams()[0].get('q')?.trim();
  if (!text) return <Navigate to="/" replace />;
  // A browser would read these two as steps in the path.
  const path = text === '.' || text === '..' ? undefined : `search/${encodeURIComponent(text)}`;
  const [title, empty] = [`Results for “${text}”`, 'Either we do not stock it, or it is very well hidden.'];
  return path ? <ProductList path={path} title={title} empty={empty} /> : <Navigate to="/" replace />;
}

interface ProductListProps {
  path: string;
  title?: string;
  empty: ReactNode;
  showCategory?: boolean;
}

function ProductList({ path, title, empty, showCategory = true }: ProductListProps) {
  const query = useApi<Product[]>(path);
  return (
    <>
      {title && (
        <>
          <BackLink to="/">Featured</BackLink>
          <Heading title={title}>
            <p role="status">{query.data && counted(query.data.length, 'product')}</p>
          </Heading>
        </>
      )}
      <Loaded query={query} what="products" cards>
        {products =>
          products.length === 0 ? (
            <Empty icon="search" title="Nothing found">
              {empty}
            </Empty>
          ) : (
            <ul className="grid">
              {products.map(product => (
                <ProductCard key={product.Id} product={product} showCategory={showCategory} />
              ))}
            </ul>
          )
        }
      </Loaded>
    </>
  );
}
