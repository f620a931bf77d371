import type { Property } from '../../model/metadata.js';

/** A wide entity has more ways to change than are worth keeping. */
const MOST_KEPT = 1024;

/** A list of a class's properties. Rows that change alike share one, and so need no array each. */
export class PropertyList {
  /** By the index of the property that is added. */
  private readonly longer: (PropertyList | undefined)[] = [];

  constructor(
    readonly properties: readonly Property[] = [],
    private readonly room: { left: number } = { left: MOST_KEPT },
  ) {}

  with(property: Property): PropertyList {
    let list = this.longer[property.index];
    if (!list) {
      list = new PropertyList([...this.properties, property], this.room);
      if (this.room.left-- > 0) this.longer[property.index] = list;
    }
    return list;
  }
}
