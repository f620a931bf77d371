import { Link } from 'react-router';
import type { Product } from '../api';
import { money } from '../format';

export function Picture({ file }: { file: string | null }) {
  return (
    <img className="picture" src={file ? `/images/${file}` : '/logo.svg'} alt="" width="600" height="480" />
  );
}

export function Price({ product: { CurrentPrice, UnitCost } }: { product: Product }) {
  return (
    <p className="price">
      {money(CurrentPrice)}{' '}
      {UnitCost > CurrentPrice && (
        <s>
          <span className="unseen">was </span>
          {money(UnitCost)}
        </s>
      )}
    </p>
  );
}

/** A product in a cart or an order. */
export function LineProduct({ product, note }: { product: Product; note: string }) {
  return (
    <>
      <Picture file={product.ProductImageThumb} />
      <div className="line-name">
        <Link to={`/product/${product.ProductId}`}>{product.ModelName}</Link>
        <p className="muted">{note}</p>
      </div>
    </>
  );
}

interface LineProps {
  line: Product & { Quantity: number; LineItemTotal: number | null };
  price: number;
}

export function FixedLine({ line, price }: LineProps) {
  return (
    <li className="line fixed">
      <LineProduct product={line} note={`${line.Quantity} × ${money(price)}`} />
      <p className="line-total">{money(line.LineItemTotal)}</p>
    </li>
  );
}
