import type { Migration } from 'mortise';

export default {
  version: 1,
  id: '20261221031244_interrupted',
  parent: '20261221031243_rename_paint',
  transaction: false,

  up(m) {
    m.addColumn('makes', { name: 'founded', type: 'int', nullable: true });
    m.sql("INSERT INTO makes (id, name) VALUES (9, 'Saab')");
  },

  down(m) {
    m.dropColumn('makes', 'founded');
  },
} satisfies Migration;
