import type { Migration } from 'mortise';

export default {
  version: 1,
  id: '20261221031242_initial',
  parent: null,

  up(m) {
    m.createTable('samples', {
      columns: [
        { name: 'id', type: 'int' },
        { name: 'int', type: 'int', nullable: true },
        { name: 'bigint', type: 'bigint', nullable: true },
        { name: 'float', type: 'float', nullable: true },
        { name: 'short_decimal', type: 'decimal', precision: 10, scale: 2, nullable: true },
        { name: 'long_decimal', type: 'decimal', precision: 38, scale: 20, nullable: true },
        { name: 'free_decimal', type: 'decimal', nullable: true },
        { name: 'boolean', type: 'boolean', nullable: true },
        { name: 'string', type: 'string', length: 20, nullable: true },
        { name: 'uuid', type: 'uuid', nullable: true },
        { name: 'timestamp', type: 'timestamp', nullable: true },
        { name: 'date', type: 'date', nullable: true },
        { name: 'time', type: 'time', nullable: true },
        { name: 'bytes', type: 'bytes', length: 4, nullable: true },
        { name: 'enum', type: 'enum', values: ['high', 'low'], nullable: true },
        { name: 'json', type: 'json', nullable: true },
        {
          name: 'texts',
          type: 'array',
          element: { type: 'string' },
          nullableElements: true,
          nullable: true,
        },
        { name: 'bigints', type: 'array', element: { type: 'bigint' }, nullable: true },
        {
          name: 'decimals',
          type: 'array',
          element: { type: 'decimal', precision: 4, scale: 2 },
          nullable: true,
        },
        { name: 'timestamps', type: 'array', element: { type: 'timestamp' }, nullable: true },
        { name: 'blobs', type: 'array', element: { type: 'bytes' }, nullable: true },
      ],
      primaryKey: { name: 'pk_samples', columns: ['id'] },
    });
    m.createTable('makes', {
      columns: [{ name: 'id', type: 'int' }, { name: 'name', type: 'string', length: 20 }],
      primaryKey: { name: 'pk_makes', columns: ['id'] },
      indexes: [
        { name: 'ux_makes_name', on: ['name'], unique: true },
        { name: 'ft_makes_name', on: ['name'], fullText: true },
      ],
      checks: [{ name: 'named', sql: "name <> ''" }],
    });
    m.createTable('cars', {
      columns: [
        { name: 'id', type: 'int', identity: true },
        { name: 'make_id', type: 'int' },
        { name: 'version', type: 'int', default: 1, rowVersion: true },
        { name: 'paint', type: 'string', length: 10 },
        { name: 'badge_text', type: 'string', length: 10, nullable: true },
        { name: 'discriminator', type: 'enum', values: ['cars', 'vans'] },
        { name: 'payload', type: 'int', nullable: true },
      ],
      primaryKey: { name: 'pk_cars', columns: ['id'] },
      foreignKeys: [
        {
          name: 'fk_cars_make_id',
          columns: ['make_id'],
          references: 'makes',
          referencedColumns: ['id'],
          onDelete: 'cascade',
        },
      ],
      indexes: [{ name: 'ix_cars_make_id', on: ['make_id'] }],
      history: { table: 'cars_history', validFrom: 'valid_from', validTo: 'valid_to' },
    });
    m.createTable('drivers', {
      columns: [
        { name: 'id', type: 'int' },
        { name: 'name', type: 'string', length: 20 },
        { name: 'deleted_at', type: 'timestamp', nullable: true },
      ],
      primaryKey: { name: 'pk_drivers', columns: ['id'] },
      indexes: [
        {
          name: 'ux_drivers_name',
          on: ['name'],
          unique: true,
          where: {
            default: '"deleted_at" IS NULL',
            mysql: '`deleted_at` IS NULL',
            mssql: '[deleted_at] IS NULL',
          },
        },
      ],
    });
    m.createTable('mortise_outbox', {
      columns: [
        { name: 'position', type: 'bigint', identity: true },
        { name: 'format', type: 'int' },
        { name: 'id', type: 'uuid' },
        { name: 'topic', type: 'string', length: 255 },
        { name: 'message_key', type: 'string', length: 255 },
        { name: 'payload', type: 'json', nullable: true },
        { name: 'headers', type: 'json', nullable: true },
        { name: 'created_at', type: 'timestamp', defaultNow: true },
        { name: 'attempts', type: 'int' },
        { name: 'available_at', type: 'timestamp', nullable: true },
        { name: 'claim', type: 'uuid', nullable: true },
        { name: 'last_error', type: 'string', nullable: true },
        { name: 'dead_at', type: 'timestamp', nullable: true },
      ],
      primaryKey: { name: 'pk_mortise_outbox', columns: ['position'] },
      indexes: [
        { name: 'ix_mortise_outbox_message_key_position', on: ['message_key', 'position'] },
        { name: 'ix_mortise_outbox_message_key_claim', on: ['message_key', 'claim'] },
      ],
    });
    m.createTable('mortise_decisions', {
      columns: [
        { name: 'id', type: 'uuid' },
        { name: 'format', type: 'int' },
        { name: 'outcome', type: 'enum', values: ['pending', 'commit', 'abort'] },
        { name: 'participants', type: 'json' },
        { name: 'created_at', type: 'timestamp', defaultNow: true },
      ],
      primaryKey: { name: 'pk_mortise_decisions', columns: ['id'] },
    });
    m.createTable('car_drivers', {
      columns: [{ name: 'car_id', type: 'int' }, { name: 'driver_id', type: 'int' }],
      primaryKey: { name: 'pk_car_drivers', columns: ['car_id', 'driver_id'] },
      foreignKeys: [
        {
          name: 'fk_car_drivers_car_id',
          columns: ['car_id'],
          references: 'cars',
          referencedColumns: ['id'],
          onDelete: 'cascade',
        },
        {
          name: 'fk_car_drivers_driver_id',
          columns: ['driver_id'],
          references: 'drivers',
          referencedColumns: ['id'],
          onDelete: 'cascade',
        },
      ],
      indexes: [{ name: 'ix_car_drivers_driver_id', on: ['driver_id'] }],
      history: { table: 'car_drivers_history', validFrom: 'valid_from', validTo: 'valid_to' },
    });
    m.createTable('car_stops', {
      columns: [
        { name: 'owner_id', type: 'int' },
        { name: 'ordinal', type: 'int' },
        { name: 'place', type: 'string', length: 10 },
      ],
      primaryKey: { name: 'pk_car_stops', columns: ['owner_id', 'ordinal'] },
      foreignKeys: [
        {
          name: 'fk_car_stops_owner_id',
          columns: ['owner_id'],
          references: 'cars',
          referencedColumns: ['id'],
          onDelete: 'cascade',
        },
      ],
      history: { table: 'car_stops_history', validFrom: 'valid_from', validTo: 'valid_to' },
    });
  },

  down(m) {
    m.dropTable('car_stops');
    m.dropTable('car_drivers');
    m.dropTable('mortise_decisions');
    m.dropTable('mortise_outbox');
    m.dropTable('drivers');
    m.dropTable('cars');
    m.dropTable('makes');
    m.dropTable('samples');
  },
} satisfies Migration;
