export abstract class Entity {
  id!: number;
  /** The row version. */
  timeStamp!: number;
}

export class Category extends Entity {
  categoryName!: string | null;
  products?: Product[];
}

export class Product extends Entity {
  categoryId!: number;
  modelName!: string | null;
  modelNumber!: string | null;
  description!: string | null;
  productImage!: string | null;
  productImageLarge!: string | null;
  productImageThumb!: string | null;
  isFeatured!: boolean;
  /** The list price. */
  unitCost!: number;
  currentPrice!: number;
  unitsInStock!: number;
  category?: Category;
}

export class Customer extends Entity {
  fullName!: string | null;
  emailAddress!: string;
  passwordHash!: string;
  orders?: Order[];
}

export class Order extends Entity {
  customerId!: number;
  orderDate!: Date;
  shipDate!: Date;
  customer?: Customer;
  orderDetails?: OrderDetail[];
}

export class OrderDetail extends Entity {
  orderId!: number;
  productId!: number;
  quantity!: number;
  /** The price that was paid. */
  unitCost!: number;
  lineItemTotal!: number | null;
  order?: Order;
  product?: Product;
}

export class ShoppingCartRecord extends Entity {
  customerId!: number;
  productId!: number;
  quantity!: number;
  dateCreated!: Date;
  customer?: Customer;
  product?: Product;
}

/** A signed-in browser. Only a hash of its cookie is stored, so a copy of the table signs nobody in. */
export class Session {
  tokenHash!: string;
  customerId!: number;
  csrfToken!: string;
  expiresAt!: Date;
  customer?: Customer;
}
