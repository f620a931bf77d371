import type { Migration } from 'mortise';

export default {
  version: 1,
  id: '20261220072738_initial',
  parent: null,

  up(m) {
    m.perDatabase({
      postgres: m => {
        m.createTable(
          { schema: 'Store', name: 'Categories' },
          {
            columns: [
              { name: 'Id', type: 'int', identity: true },
              { name: 'TimeStamp', type: 'int', default: 1 },
              { name: 'CategoryName', type: 'string', length: 50, nullable: true },
            ],
            primaryKey: { name: 'pk_Categories', columns: ['Id'] },
          },
        );
        m.createTable(
          { schema: 'Store', name: 'Products' },
          {
            columns: [
              { name: 'Id', type: 'int', identity: true },
              { name: 'TimeStamp', type: 'int', default: 1 },
              { name: 'CategoryId', type: 'int' },
              { name: 'ModelName', type: 'string', length: 50, nullable: true },
              { name: 'ModelNumber', type: 'string', length: 50, nullable: true },
              { name: 'Description', type: 'string', length: 3800, nullable: true },
              { name: 'ProductImage', type: 'string', length: 150, nullable: true },
              { name: 'ProductImageLarge', type: 'string', length: 150, nullable: true },
              { name: 'ProductImageThumb', type: 'string', length: 150, nullable: true },
              { name: 'IsFeatured', type: 'boolean' },
              { name: 'UnitCost', type: 'decimal', precision: 12, scale: 2 },
              { name: 'CurrentPrice', type: 'decimal', precision: 12, scale: 2 },
              { name: 'UnitsInStock', type: 'int' },
            ],
            primaryKey: { name: 'pk_Products', columns: ['Id'] },
            foreignKeys: [
              {
                name: 'fk_Products_CategoryId',
                columns: ['CategoryId'],
                references: { schema: 'Store', name: 'Categories' },
                referencedColumns: ['Id'],
                onDelete: 'cascade',
              },
            ],
            indexes: [{ name: 'ix_Products_CategoryId', on: ['CategoryId'] }],
            checks: [{ name: 'CK_Products_UnitsInStock', sql: '"UnitsInStock" >= 0' }],
          },
        );
        m.createTable(
          { schema: 'Store', name: 'Customers' },
          {
            columns: [
              { name: 'Id', type: 'int', identity: true },
              { name: 'TimeStamp', type: 'int', default: 1 },
              { name: 'FullName', type: 'string', length: 50, nullable: true },
              { name: 'EmailAddress', type: 'string', length: 50 },
              { name: 'PasswordHash', type: 'string', length: 200 },
            ],
            primaryKey: { name: 'pk_Customers', columns: ['Id'] },
            indexes: [{ name: 'IX_Customers', on: ['EmailAddress'], unique: true }],
          },
        );
        m.createTable(
          { schema: 'Store', name: 'Orders' },
          {
            columns: [
              { name: 'Id', type: 'int', identity: true },
              { name: 'TimeStamp', type: 'int', default: 1 },
              { name: 'CustomerId', type: 'int' },
              { name: 'OrderDate', type: 'timestamp', defaultNow: true },
              { name: 'ShipDate', type: 'timestamp', defaultNow: true },
            ],
            primaryKey: { name: 'pk_Orders', columns: ['Id'] },
            foreignKeys: [
              {
                name: 'fk_Orders_CustomerId',
                columns: ['CustomerId'],
                references: { schema: 'Store', name: 'Customers' },
                referencedColumns: ['Id'],
                onDelete: 'cascade',
              },
            ],
            indexes: [{ name: 'ix_Orders_CustomerId', on: ['CustomerId'] }],
          },
        );
        m.createTable(
          { schema: 'Store', name: 'OrderDetails' },
          {
            columns: [
              { name: 'Id', type: 'int', identity: true },
              { name: 'TimeStamp', type: 'int', default: 1 },
              { name: 'OrderId', type: 'int' },
              { name: 'ProductId', type: 'int' },
              { name: 'Quantity', type: 'int' },
              { name: 'UnitCost', type: 'decimal', precision: 12, scale: 2 },
              {
                name: 'LineItemTotal',
                type: 'decimal',
                precision: 12,
                scale: 2,
                nullable: true,
                computed: '"Quantity" * "UnitCost"',
              },
            ],
            primaryKey: { name: 'pk_OrderDetails', columns: ['Id'] },
            foreignKeys: [
              {
                name: 'fk_OrderDetails_OrderId',
                columns: ['OrderId'],
                references: { schema: 'Store', name: 'Orders' },
                referencedColumns: ['Id'],
                onDelete: 'cascade',
              },
              {
                name: 'fk_OrderDetails_ProductId',
                columns: ['ProductId'],
                references: { schema: 'Store', name: 'Products' },
                referencedColumns: ['Id'],
                onDelete: 'cascade',
              },
            ],
            indexes: [
              { name: 'ix_OrderDetails_OrderId', on: ['OrderId'] },
              { name: 'ix_OrderDetails_ProductId', on: ['ProductId'] },
            ],
          },
        );
        m.createTable(
          { schema: 'Store', name: 'ShoppingCartRecords' },
          {
            columns: [
              { name: 'Id', type: 'int', identity: true },
              { name: 'TimeStamp', type: 'int', default: 1 },
              { name: 'CustomerId', type: 'int' },
              { name: 'ProductId', type: 'int' },
              { name: 'Quantity', type: 'int', default: 1 },
              { name: 'DateCreated', type: 'timestamp', defaultNow: true },
            ],
            primaryKey: { name: 'pk_ShoppingCartRecords', columns: ['Id'] },
            foreignKeys: [
              {
                name: 'fk_ShoppingCartRecords_CustomerId',
                columns: ['CustomerId'],
                references: { schema: 'Store', name: 'Customers' },
                referencedColumns: ['Id'],
                onDelete: 'cascade',
              },
              {
                name: 'fk_ShoppingCartRecords_ProductId',
                columns: ['ProductId'],
                references: { schema: 'Store', name: 'Products' },
                referencedColumns: ['Id'],
                onDelete: 'cascade',
              },
            ],
            indexes: [
              { name: 'IX_ShoppingCart', on: ['CustomerId', 'ProductId'], unique: true },
              { name: 'ix_ShoppingCartRecords_ProductId', on: ['ProductId'] },
            ],
            checks: [{ name: 'CK_ShoppingCart_Quantity', sql: '"Quantity" > 0' }],
          },
        );
      },
      default: m => {
        m.createTable('Categories', {
          columns: [
            { name: 'Id', type: 'int', identity: true },
            { name: 'TimeStamp', type: 'int', default: 1 },
            { name: 'CategoryName', type: 'string', length: 50, nullable: true },
          ],
          primaryKey: { name: 'pk_Categories', columns: ['Id'] },
        });
        m.createTable('Products', {
          columns: [
            { name: 'Id', type: 'int', identity: true },
            { name: 'TimeStamp', type: 'int', default: 1 },
            { name: 'CategoryId', type: 'int' },
            { name: 'ModelName', type: 'string', length: 50, nullable: true },
            { name: 'ModelNumber', type: 'string', length: 50, nullable: true },
            { name: 'Description', type: 'string', length: 3800, nullable: true },
            { name: 'ProductImage', type: 'string', length: 150, nullable: true },
            { name: 'ProductImageLarge', type: 'string', length: 150, nullable: true },
            { name: 'ProductImageThumb', type: 'string', length: 150, nullable: true },
            { name: 'IsFeatured', type: 'boolean' },
            { name: 'UnitCost', type: 'decimal', precision: 12, scale: 2 },
            { name: 'CurrentPrice', type: 'decimal', precision: 12, scale: 2 },
            { name: 'UnitsInStock', type: 'int' },
          ],
          primaryKey: { name: 'pk_Products', columns: ['Id'] },
          foreignKeys: [
            {
              name: 'fk_Products_CategoryId',
              columns: ['CategoryId'],
              references: 'Categories',
              referencedColumns: ['Id'],
              onDelete: 'cascade',
            },
          ],
          indexes: [{ name: 'ix_Products_CategoryId', on: ['CategoryId'] }],
          checks: [{ name: 'CK_Products_UnitsInStock', sql: '"UnitsInStock" >= 0' }],
        });
        m.createTable('Customers', {
          columns: [
            { name: 'Id', type: 'int', identity: true },
            { name: 'TimeStamp', type: 'int', default: 1 },
            { name: 'FullName', type: 'string', length: 50, nullable: true },
            { name: 'EmailAddress', type: 'string', length: 50 },
            { name: 'PasswordHash', type: 'string', length: 200 },
          ],
          primaryKey: { name: 'pk_Customers', columns: ['Id'] },
          indexes: [{ name: 'IX_Customers', on: ['EmailAddress'], unique: true }],
        });
        m.createTable('Orders', {
          columns: [
            { name: 'Id', type: 'int', identity: true },
            { name: 'TimeStamp', type: 'int', default: 1 },
            { name: 'CustomerId', type: 'int' },
            { name: 'OrderDate', type: 'timestamp', defaultNow: true },
            { name: 'ShipDate', type: 'timestamp', defaultNow: true },
          ],
          primaryKey: { name: 'pk_Orders', columns: ['Id'] },
          foreignKeys: [
            {
              name: 'fk_Orders_CustomerId',
              columns: ['CustomerId'],
              references: 'Customers',
              referencedColumns: ['Id'],
              onDelete: 'cascade',
            },
          ],
          indexes: [{ name: 'ix_Orders_CustomerId', on: ['CustomerId'] }],
        });
        m.createTable('OrderDetails', {
          columns: [
            { name: 'Id', type: 'int', identity: true },
            { name: 'TimeStamp', type: 'int', default: 1 },
            { name: 'OrderId', type: 'int' },
            { name: 'ProductId', type: 'int' },
            { name: 'Quantity', type: 'int' },
            { name: 'UnitCost', type: 'decimal', precision: 12, scale: 2 },
            {
              name: 'LineItemTotal',
              type: 'decimal',
              precision: 12,
              scale: 2,
              nullable: true,
              computed: '"Quantity" * "UnitCost"',
            },
          ],
          primaryKey: { name: 'pk_OrderDetails', columns: ['Id'] },
          foreignKeys: [
            {
              name: 'fk_OrderDetails_OrderId',
              columns: ['OrderId'],
              references: 'Orders',
              referencedColumns: ['Id'],
              onDelete: 'cascade',
            },
            {
              name: 'fk_OrderDetails_ProductId',
              columns: ['ProductId'],
              references: 'Products',
              referencedColumns: ['Id'],
              onDelete: 'cascade',
            },
          ],
          indexes: [
            { name: 'ix_OrderDetails_OrderId', on: ['OrderId'] },
            { name: 'ix_OrderDetails_ProductId', on: ['ProductId'] },
          ],
        });
        m.createTable('ShoppingCartRecords', {
          columns: [
            { name: 'Id', type: 'int', identity: true },
            { name: 'TimeStamp', type: 'int', default: 1 },
            { name: 'CustomerId', type: 'int' },
            { name: 'ProductId', type: 'int' },
            { name: 'Quantity', type: 'int', default: 1 },
            { name: 'DateCreated', type: 'timestamp', defaultNow: true },
          ],
          primaryKey: { name: 'pk_ShoppingCartRecords', columns: ['Id'] },
          foreignKeys: [
            {
              name: 'fk_ShoppingCartRecords_CustomerId',
              columns: ['CustomerId'],
              references: 'Customers',
              referencedColumns: ['Id'],
              onDelete: 'cascade',
            },
            {
              name: 'fk_ShoppingCartRecords_ProductId',
              columns: ['ProductId'],
              references: 'Products',
              referencedColumns: ['Id'],
              onDelete: 'cascade',
            },
          ],
          indexes: [
            { name: 'IX_ShoppingCart', on: ['CustomerId', 'ProductId'], unique: true },
            { name: 'ix_ShoppingCartRecords_ProductId', on: ['ProductId'] },
          ],
          checks: [{ name: 'CK_ShoppingCart_Quantity', sql: '"Quantity" > 0' }],
        });
      },
    });
  },

  down(m) {
    m.perDatabase({
      postgres: m => {
        m.dropTable({ schema: 'Store', name: 'ShoppingCartRecords' });
        m.dropTable({ schema: 'Store', name: 'OrderDetails' });
        m.dropTable({ schema: 'Store', name: 'Orders' });
        m.dropTable({ schema: 'Store', name: 'Customers' });
        m.dropTable({ schema: 'Store', name: 'Products' });
        m.dropTable({ schema: 'Store', name: 'Categories' });
      },
      default: m => {
        m.dropTable('ShoppingCartRecords');
        m.dropTable('OrderDetails');
        m.dropTable('Orders');
        m.dropTable('Customers');
        m.dropTable('Products');
        m.dropTable('Categories');
      },
    });
  },
} satisfies Migration;
