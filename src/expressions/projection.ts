import { QueryError } from '../errors/index.js';
import type { Constructor, EntityClass } from '../model/relation.js';
import { checkClass, rowTypeOf } from './class-binding.js';
import { evaluateLambda } from './evaluate/evaluator.js';
import { presented } from './evaluate/objects.js';
import type { Expression, Row, Shaped } from './expression-types.js';
import { itemType, Node } from './node.js';
import { shapeNode } from './nodes/shapes.js';
import { APPLY, selectStep } from './nodes/steps.js';
import { lambda } from './stand-ins/lambda.js';
import { isStandIn, use } from './stand-ins/scope.js';
import { standInFor } from './stand-ins/stand-in-for.js';

/** A reusable shape of a class, for `select` and for objects in memory. `projection` makes one. */
export class Projection<in T, out Result> {
  /** Only for the compiler. */
  declare readonly types?: (entity: T) => Result;

  /** @internal */
  constructor(
    private readonly ctor: EntityClass,
    private readonly shape: (row: never) => unknown,
  ) {}

  /**
   * Makes the shape from a loaded object. The navigations that it walks must be loaded.
   *
   * @example const dto = albumSummary.apply(album);
   */
  apply(entity: T): Result {
    const node = lambda(this.shape, shapeNode, rowTypeOf(this.ctor, entity, 'apply'));
    return presented(evaluateLambda(node, entity), node.type) as Result;
  }

  /**
   * The shape of a reference, inside another projection. It is null for a null reference.
   *
   * @example db.tracks.select(t => ({ name: t.name, album: albumSummary.on(t.album) }))
   */
  on<Source extends T | null>(reference: Expression<Source>): Expression<Result | Extract<Source, null>> {
    if (!isStandIn(reference) || use(reference).type.kind === 'sequence') {
      throw new QueryError(
        'on() takes a row or a reference. For a collection, pass the projection to its select().',
      );
    }
    const node = use(reference);
    checkClass(this.ctor, node.type, 'projection');
    const shape = shapeNode(this.shape(reference as never));
    return standInFor(new Node('guard', undefined, [node, shape], shape.type)) as never;
  }

  /** @internal */
  [APPLY](source: Node, step: string): Node {
    if (step !== 'select')
      throw new QueryError('A projection goes to select(); where() takes a specification.');
    checkClass(this.ctor, itemType(source), 'projection');
    return selectStep(source, this.shape);
  }
}

/** The type that a projection gives: `type AlbumDto = Infer<typeof albumDto>`. */
export type Infer<P> = P extends Projection<never, infer Result> ? Result : never;

/**
 * Names a shape of a class.
 *
 * @example
 * const albumDto = projection(Album, a => ({ title: a.title, artist: a.artist.name }));
 * await db.albums.select(albumDto).toArray();
 */
export function projection<T extends object, Shape>(
  ctor: Constructor<T>,
  shape: (row: Row<T>) => Shape,
): Projection<T, Shaped<Shape>>;
/** The same for a class whose constructor is private. */
export function projection<T extends object, Shape>(
  ctor: EntityClass<T>,
  shape: (row: Row<T>) => Shape,
): Projection<T, Shaped<Shape>>;
export function projection<T extends object, Shape>(
  ctor: EntityClass<T>,
  shape: (row: Row<T>) => Shape,
): Projection<T, Shaped<Shape>> {
  if (typeof ctor !== 'function' || typeof shape !== 'function') {
    throw new QueryError(
      'projection() takes a class and a callback, as in projection(Album, a => ({ title: a.title })).',
    );
  }
  return new Projection(ctor, shape);
}
