// Each projection reads just these columns, under the names that they have in the service's JSON.
import { projection, when, type Row } from 'mortise/spec';
import { Category, Customer, Order, OrderDetail, Product, ShoppingCartRecord } from './entities.js';

export const categoryView = projection(Category, category => ({
  Id: category.id,
  TimeStamp: category.timeStamp,
  CategoryName: category.categoryName,
}));

export const customerView = projection(Customer, customer => ({
  Id: customer.id,
  TimeStamp: customer.timeStamp,
  FullName: customer.fullName,
  EmailAddress: customer.emailAddress,
}));

const productInfo = (product: Row<Product>) => ({
  ProductId: product.id,
  CategoryId: product.categoryId,
  CategoryName: product.category.categoryName,
  ModelName: product.modelName,
  ModelNumber: product.modelNumber,
  Description: product.description,
  ProductImage: product.productImage,
  ProductImageLarge: product.productImageLarge,
  ProductImageThumb: product.productImageThumb,
  IsFeatured: product.isFeatured,
  UnitCost: product.unitCost,
  CurrentPrice: product.currentPrice,
  UnitsInStock: product.unitsInStock,
});

export const productWithCategory = projection(Product, product => ({
  Id: product.id,
  TimeStamp: product.timeStamp,
  ...productInfo(product),
}));

export const cartRecordWithProduct = projection(ShoppingCartRecord, record => ({
  Id: record.id,
  TimeStamp: record.timeStamp,
  ...productInfo(record.product),
  CustomerId: record.customerId,
  DateCreated: record.dateCreated,
  Quantity: record.quantity,
  LineItemTotal: record.product.currentPrice.times(record.quantity),
}));

export const orderDetailWithProduct = projection(OrderDetail, detail => ({
  Id: detail.id,
  TimeStamp: detail.timeStamp,
  ...productInfo(detail.product),
  OrderId: detail.orderId,
  UnitCost: detail.unitCost,
  Quantity: detail.quantity,
  LineItemTotal: detail.lineItemTotal,
}));

const orderInfo = (order: Row<Order>) => ({
  Id: order.id,
  TimeStamp: order.timeStamp,
  CustomerId: order.customerId,
  OrderDate: order.orderDate,
  ShipDate: order.shipDate,
  OrderTotal: when(
    order.orderDetails.some(),
    order.orderDetails.sum(detail => detail.lineItemTotal),
    null,
  ),
});

export const orderSummary = projection(Order, orderInfo);

export const orderWithDetails = projection(Order, order => ({
  ...orderInfo(order),
  OrderDetails: order.orderDetails.orderBy(detail => detail.product.modelName).select(orderDetailWithProduct),
}));
