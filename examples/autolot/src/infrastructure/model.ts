import { defineModel, entity, t } from 'mortise';
import {
  Car,
  CarDriver,
  CreditRisk,
  Customer,
  CustomerOrder,
  Driver,
  LogEntry,
  Make,
  Order,
  Person,
  Radio,
} from '../domain/entities.js';

const base = { id: t.int().key().generated(), timeStamp: t.rowVersion() };
const text = t.string(50);
const logText = t.string().nullable();

const dollars = new Intl.NumberFormat('en-US', { style: 'currency', currency: 'USD' });
// The amount is text on both sides, so all eighteen digits are kept.
const price = t
  .decimal(18, 2)
  .convert({
    toStore: (shown: string) => shown.replace(/[$,]/g, ''),
    fromStore: amount => dollars.format(amount),
  })
  .nullable();

const person = t.owned(
  Person,
  {
    firstName: text,
    lastName: text,
    fullName: t.string(102).computed({
      mysql: `CONCAT("LastName", ', ', "FirstName")`,
      default: `"LastName" || ', ' || "FirstName"`,
    }),
  },
  { prefix: '' },
);

const makes = entity(
  Make,
  { ...base, name: text, cars: t.hasMany(() => Car) },
  { temporal: true, checks: { CK_Check_Name: `"Name" <> 'Lemon'` } },
);

const cars = entity(
  Car,
  {
    ...base,
    makeId: t.int(),
    color: text,
    petName: text,
    isDrivable: t.boolean().default(true),
    dateBuilt: t.timestamp().nullable().defaultNow(),
    price,
    display: t
      .string(103)
      .computed(
        { mysql: `CONCAT("PetName", ' (', "Color", ')')`, default: `"PetName" || ' (' || "Color" || ')'` },
        { stored: true },
      ),
    make: t.belongsTo(() => Make, 'makeId', { onDelete: 'clientSetNull', index: 'IX_Inventory_MakeId' }),
    radio: t.hasOne(() => Radio),
    drivers: t.manyToMany(() => Driver, { through: () => CarDriver }),
    carDrivers: t.hasMany(() => CarDriver),
    orders: t.hasMany(() => Order),
  },
  { table: 'Inventory', temporal: true, filters: { drivable: car => car.isDrivable } },
);

const radios = entity(
  Radio,
  {
    ...base,
    hasTweeters: t.boolean(),
    hasSubWoofers: t.boolean(),
    radioId: text,
    carId: t.int().column('InventoryId'),
    car: t.belongsTo(() => Car, 'carId', { index: 'IX_Radios_CarId' }),
  },
  { temporal: true, filters: { drivable: radio => radio.car.isDrivable } },
);

const drivers = entity(Driver, {
  ...base,
  person,
  cars: t.manyToMany(() => Car, { through: () => CarDriver }),
  carDrivers: t.hasMany(() => CarDriver),
});

const carDrivers = entity(
  CarDriver,
  {
    ...base,
    carId: t.int().column('InventoryId'),
    driverId: t.int(),
    car: t.belongsTo(() => Car, 'carId', { onDelete: 'clientCascade' }),
    driver: t.belongsTo(() => Driver),
  },
  {
    table: 'InventoryToDrivers',
    // SQLite numbers only a column that is the whole primary key, so the pair is a second key.
    alternateKeys: [['carId', 'driverId']],
    temporal: true,
    filters: { drivable: link => link.car.isDrivable },
  },
);

const customers = entity(Customer, {
  ...base,
  person,
  creditRisks: t.hasMany(() => CreditRisk),
  orders: t.hasMany(() => Order),
});

const creditRisks = entity(CreditRisk, {
  ...base,
  person,
  customerId: t.int(),
  customer: t.belongsTo(() => Customer, 'customerId', { index: 'IX_CreditRisks_CustomerId' }),
});

const orders = entity(
  Order,
  {
    ...base,
    customerId: t.int(),
    carId: t.int(),
    customer: t.belongsTo(() => Customer),
    car: t.belongsTo(() => Car, 'carId', { onDelete: 'clientSetNull', index: 'IX_Orders_CarId' }),
  },
  {
    indexes: [{ name: 'IX_Orders_CustomerId_CarId', on: ['customerId', 'carId'], unique: true }],
    temporal: true,
    filters: { drivable: order => order.car.isDrivable },
  },
);

const customerOrders = entity(
  CustomerOrder,
  {
    firstName: text,
    lastName: text,
    color: text,
    petName: text,
    dateBuilt: t.timestamp().nullable(),
    isDrivable: t.boolean(),
    price,
    display: t.string(103),
    make: text,
  },
  { view: 'CustomerOrderView', key: false },
);

const logEntries = entity(
  LogEntry,
  {
    id: t.int().key().generated(),
    timeStamp: t.timestamp().defaultNow(),
    lineNumber: t.int(),
    level: t.string(128).nullable(),
    properties: logText.type({ postgres: 'xml' }),
    message: logText,
    messageTemplate: logText,
    exception: logText,
    logEvent: logText,
    sourceContext: logText,
    requestPath: logText,
    actionName: logText,
    applicationName: logText,
    machineName: logText,
    filePath: logText,
    memberName: logText,
  },
  // On MariaDB a schema is a whole database, and SQLite has none.
  { table: 'SeriLogs', overrides: { postgres: { schema: 'Logging' } } },
);

export const model = defineModel(
  { makes, cars, radios, drivers, carDrivers, customers, creditRisks, orders, customerOrders, logEntries },
  {
    naming: 'PascalCase',
    temporal: { table: '{table}Audit' },
    functions: {
      inventoryCountFor: t.scalarFunction({
        name: 'udf_CountOfMakes',
        parameters: { makeId: t.int() },
        returns: t.int(),
      }),
      getCarsFor: t.tableFunction({
        name: 'udtf_GetCarsForMake',
        parameters: { makeId: t.int() },
        returns: () => Car,
      }),
    },
    procedures: {
      getPetName: t.procedure({ parameters: { carId: t.int(), petName: t.output(text) } }),
    },
  },
);
