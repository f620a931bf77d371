import type { Migration } from 'mortise';

export default {
  version: 1,
  id: '20261220072744_add_sessions',
  parent: '20261220072738_initial',

  up(m) {
    m.perDatabase({
      postgres: m => {
        m.createTable(
          { schema: 'Store', name: 'Sessions' },
          {
            columns: [
              { name: 'TokenHash', type: 'string', length: 64 },
              { name: 'CustomerId', type: 'int' },
              { name: 'CsrfToken', type: 'string', length: 64 },
              { name: 'ExpiresAt', type: 'timestamp' },
            ],
            primaryKey: { name: 'pk_Sessions', columns: ['TokenHash'] },
            foreignKeys: [
              {
                name: 'fk_Sessions_CustomerId',
                columns: ['CustomerId'],
                references: { schema: 'Store', name: 'Customers' },
                referencedColumns: ['Id'],
                onDelete: 'cascade',
              },
            ],
            indexes: [
              { name: 'ix_Sessions_ExpiresAt', on: ['ExpiresAt'] },
              { name: 'ix_Sessions_CustomerId', on: ['CustomerId'] },
            ],
          },
        );
      },
      default: m => {
        m.createTable('Sessions', {
          columns: [
            { name: 'TokenHash', type: 'string', length: 64 },
            { name: 'CustomerId', type: 'int' },
            { name: 'CsrfToken', type: 'string', length: 64 },
            { name: 'ExpiresAt', type: 'timestamp' },
          ],
          primaryKey: { name: 'pk_Sessions', columns: ['TokenHash'] },
          foreignKeys: [
            {
              name: 'fk_Sessions_CustomerId',
              columns: ['CustomerId'],
              references: 'Customers',
              referencedColumns: ['Id'],
              onDelete: 'cascade',
            },
          ],
          indexes: [
            { name: 'ix_Sessions_ExpiresAt', on: ['ExpiresAt'] },
            { name: 'ix_Sessions_CustomerId', on: ['CustomerId'] },
          ],
        });
      },
    });
  },

  down(m) {
    m.perDatabase({
      postgres: m => {
        m.dropTable({ schema: 'Store', name: 'Sessions' });
      },
      default: m => {
        m.dropTable('Sessions');
      },
    });
  },
} satisfies Migration;
