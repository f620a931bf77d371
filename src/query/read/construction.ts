import type { ObjectClass } from '../../model/metadata.js';

type Constructor = new () => Record<string, unknown>;

const constructors = new WeakMap<ObjectClass, Constructor>();

/**
 * Makes an empty object of the class without running its constructor, or by its `create`. An engine lays out
 * the objects of a constructor function more tightly than those of `Object.create`.
 */
export function constructorOf(mapped: ObjectClass): Constructor {
  let known = constructors.get(mapped);
  if (!known) {
    const { create } = mapped;
    const blank = create
      ? function (): object {
          return create();
        }
      : function (): void {};
    blank.prototype = mapped.ctor.prototype;
    // A debugger names an object after the function that made it.
    Object.defineProperty(blank, 'name', { value: mapped.ctor.name });
    constructors.set(mapped, (known = blank as unknown as Constructor));
  }
  return known;
}

/** Sets a navigation on an entity that no tracker looks after. One inside an absent owned object is left out. */
export function assignPath(entity: object, path: readonly string[], value: unknown): void {
  let holder = entity as Record<string, unknown> | null;
  for (let index = 0; holder !== null && index < path.length - 1; index++)
    holder = holder[path[index]] as typeof holder;
  if (holder !== null) holder[path.at(-1)!] = value;
}
