import type { Migration } from 'mortise';

export default {
  version: 1,
  id: '20261221031243_rename_paint',
  parent: '20261221031242_initial',

  up(m) {
    m.renameColumn('cars', 'paint', 'color');
    m.alterColumn('cars', { name: 'color', type: 'string', length: 30 });
  },

  down(m) {
    m.renameColumn('cars', 'color', 'paint');
    m.alterColumn('cars', { name: 'paint', type: 'string', length: 10 });
  },
} satisfies Migration;
