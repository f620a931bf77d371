import type { Migration } from 'mortise';

export default {
  version: 1,
  id: '20261220073447_initial',
  parent: null,

  up(m) {
    m.createTable('Makes', {
      columns: [
        { name: 'Id', type: 'int', identity: true },
        { name: 'TimeStamp', type: 'int', default: 1 },
        { name: 'Name', type: 'string', length: 50 },
      ],
      primaryKey: { name: 'pk_Makes', columns: ['Id'] },
      checks: [{ name: 'CK_Check_Name', sql: '"Name" <> \'Lemon\'' }],
      history: { table: 'MakesAudit', validFrom: 'ValidFrom', validTo: 'ValidTo' },
    });
    m.createTable('Inventory', {
      columns: [
        { name: 'Id', type: 'int', identity: true },
        { name: 'TimeStamp', type: 'int', default: 1 },
        { name: 'MakeId', type: 'int' },
        { name: 'Color', type: 'string', length: 50 },
        { name: 'PetName', type: 'string', length: 50 },
        { name: 'IsDrivable', type: 'boolean', default: true },
        { name: 'DateBuilt', type: 'timestamp', nullable: true, defaultNow: true },
        { name: 'Price', type: 'decimal', precision: 18, scale: 2, nullable: true },
        {
          name: 'Display',
          type: 'string',
          length: 103,
          computed: {
            mysql: 'CONCAT("PetName", \' (\', "Color", \')\')',
            default: '"PetName" || \' (\' || "Color" || \')\'',
          },
          stored: true,
        },
      ],
      primaryKey: { name: 'pk_Inventory', columns: ['Id'] },
      foreignKeys: [
        {
          name: 'fk_Inventory_MakeId',
          columns: ['MakeId'],
          references: 'Makes',
          referencedColumns: ['Id'],
        },
      ],
      indexes: [{ name: 'IX_Inventory_MakeId', on: ['MakeId'] }],
      history: { table: 'InventoryAudit', validFrom: 'ValidFrom', validTo: 'ValidTo' },
    });
    m.createTable('Radios', {
      columns: [
        { name: 'Id', type: 'int', identity: true },
        { name: 'TimeStamp', type: 'int', default: 1 },
        { name: 'HasTweeters', type: 'boolean' },
        { name: 'HasSubWoofers', type: 'boolean' },
        { name: 'RadioId', type: 'string', length: 50 },
        { name: 'InventoryId', type: 'int' },
      ],
      primaryKey: { name: 'pk_Radios', columns: ['Id'] },
      foreignKeys: [
        {
          name: 'fk_Radios_InventoryId',
          columns: ['InventoryId'],
          references: 'Inventory',
          referencedColumns: ['Id'],
          onDelete: 'cascade',
        },
      ],
      indexes: [{ name: 'IX_Radios_CarId', on: ['InventoryId'], unique: true }],
      history: { table: 'RadiosAudit', validFrom: 'ValidFrom', validTo: 'ValidTo' },
    });
    m.createTable('Drivers', {
      columns: [
        { name: 'Id', type: 'int', identity: true },
        { name: 'TimeStamp', type: 'int', default: 1 },
        { name: 'FirstName', type: 'string', length: 50 },
        { name: 'LastName', type: 'string', length: 50 },
        {
          name: 'FullName',
          type: 'string',
          length: 102,
          computed: {
            mysql: 'CONCAT("LastName", \', \', "FirstName")',
            default: '"LastName" || \', \' || "FirstName"',
          },
        },
      ],
      primaryKey: { name: 'pk_Drivers', columns: ['Id'] },
    });
    m.createTable('InventoryToDrivers', {
      columns: [
        { name: 'Id', type: 'int', identity: true },
        { name: 'TimeStamp', type: 'int', default: 1 },
        { name: 'InventoryId', type: 'int' },
        { name: 'DriverId', type: 'int' },
      ],
      primaryKey: { name: 'pk_InventoryToDrivers', columns: ['Id'] },
      uniqueKeys: [
        {
          name: 'ak_InventoryToDrivers_InventoryId_DriverId',
          columns: ['InventoryId', 'DriverId'],
        },
      ],
      foreignKeys: [
        {
          name: 'fk_InventoryToDrivers_InventoryId',
          columns: ['InventoryId'],
          references: 'Inventory',
          referencedColumns: ['Id'],
        },
        {
          name: 'fk_InventoryToDrivers_DriverId',
          columns: ['DriverId'],
          references: 'Drivers',
          referencedColumns: ['Id'],
          onDelete: 'cascade',
        },
      ],
      indexes: [{ name: 'ix_InventoryToDrivers_DriverId', on: ['DriverId'] }],
      history: { table: 'InventoryToDriversAudit', validFrom: 'ValidFrom', validTo: 'ValidTo' },
    });
    m.createTable('Customers', {
      columns: [
        { name: 'Id', type: 'int', identity: true },
        { name: 'TimeStamp', type: 'int', default: 1 },
        { name: 'FirstName', type: 'string', length: 50 },
        { name: 'LastName', type: 'string', length: 50 },
        {
          name: 'FullName',
          type: 'string',
          length: 102,
          computed: {
            mysql: 'CONCAT("LastName", \', \', "FirstName")',
            default: '"LastName" || \', \' || "FirstName"',
          },
        },
      ],
      primaryKey: { name: 'pk_Customers', columns: ['Id'] },
    });
    m.createTable('CreditRisks', {
      columns: [
        { name: 'Id', type: 'int', identity: true },
        { name: 'TimeStamp', type: 'int', default: 1 },
        { name: 'FirstName', type: 'string', length: 50 },
        { name: 'LastName', type: 'string', length: 50 },
        {
          name: 'FullName',
          type: 'string',
          length: 102,
          computed: {
            mysql: 'CONCAT("LastName", \', \', "FirstName")',
            default: '"LastName" || \', \' || "FirstName"',
          },
        },
        { name: 'CustomerId', type: 'int' },
      ],
      primaryKey: { name: 'pk_CreditRisks', columns: ['Id'] },
      foreignKeys: [
        {
          name: 'fk_CreditRisks_CustomerId',
          columns: ['CustomerId'],
          references: 'Customers',
          referencedColumns: ['Id'],
          onDelete: 'cascade',
        },
      ],
      indexes: [{ name: 'IX_CreditRisks_CustomerId', on: ['CustomerId'] }],
    });
    m.createTable('Orders', {
      columns: [
        { name: 'Id', type: 'int', identity: true },
        { name: 'TimeStamp', type: 'int', default: 1 },
        { name: 'CustomerId', type: 'int' },
        { name: 'CarId', type: 'int' },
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
        {
          name: 'fk_Orders_CarId',
          columns: ['CarId'],
          references: 'Inventory',
          referencedColumns: ['Id'],
        },
      ],
      indexes: [
        { name: 'IX_Orders_CustomerId_CarId', on: ['CustomerId', 'CarId'], unique: true },
        { name: 'IX_Orders_CarId', on: ['CarId'] },
      ],
      history: { table: 'OrdersAudit', validFrom: 'ValidFrom', validTo: 'ValidTo' },
    });
    m.perDatabase({
      postgres: m => {
        m.createTable(
          { schema: 'Logging', name: 'SeriLogs' },
          {
            columns: [
              { name: 'Id', type: 'int', identity: true },
              { name: 'TimeStamp', type: 'timestamp', defaultNow: true },
              { name: 'LineNumber', type: 'int' },
              { name: 'Level', type: 'string', length: 128, nullable: true },
              { name: 'Properties', type: 'string', sqlType: { postgres: 'xml' }, nullable: true },
              { name: 'Message', type: 'string', nullable: true },
              { name: 'MessageTemplate', type: 'string', nullable: true },
              { name: 'Exception', type: 'string', nullable: true },
              { name: 'LogEvent', type: 'string', nullable: true },
              { name: 'SourceContext', type: 'string', nullable: true },
              { name: 'RequestPath', type: 'string', nullable: true },
              { name: 'ActionName', type: 'string', nullable: true },
              { name: 'ApplicationName', type: 'string', nullable: true },
              { name: 'MachineName', type: 'string', nullable: true },
              { name: 'FilePath', type: 'string', nullable: true },
              { name: 'MemberName', type: 'string', nullable: true },
            ],
            primaryKey: { name: 'pk_SeriLogs', columns: ['Id'] },
          },
        );
      },
      default: m => {
        m.createTable('SeriLogs', {
          columns: [
            { name: 'Id', type: 'int', identity: true },
            { name: 'TimeStamp', type: 'timestamp', defaultNow: true },
            { name: 'LineNumber', type: 'int' },
            { name: 'Level', type: 'string', length: 128, nullable: true },
            { name: 'Properties', type: 'string', sqlType: { postgres: 'xml' }, nullable: true },
            { name: 'Message', type: 'string', nullable: true },
            { name: 'MessageTemplate', type: 'string', nullable: true },
            { name: 'Exception', type: 'string', nullable: true },
            { name: 'LogEvent', type: 'string', nullable: true },
            { name: 'SourceContext', type: 'string', nullable: true },
            { name: 'RequestPath', type: 'string', nullable: true },
            { name: 'ActionName', type: 'string', nullable: true },
            { name: 'ApplicationName', type: 'string', nullable: true },
            { name: 'MachineName', type: 'string', nullable: true },
            { name: 'FilePath', type: 'string', nullable: true },
            { name: 'MemberName', type: 'string', nullable: true },
          ],
          primaryKey: { name: 'pk_SeriLogs', columns: ['Id'] },
        });
      },
    });
  },

  down(m) {
    m.perDatabase({
      postgres: m => {
        m.dropTable({ schema: 'Logging', name: 'SeriLogs' });
      },
      default: m => {
        m.dropTable('SeriLogs');
      },
    });
    m.dropTable('Orders');
    m.dropTable('CreditRisks');
    m.dropTable('Customers');
    m.dropTable('InventoryToDrivers');
    m.dropTable('Drivers');
    m.dropTable('Radios');
    m.dropTable('Inventory');
    m.dropTable('Makes');
  },
} satisfies Migration;
