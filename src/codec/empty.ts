/** Types that have no value at all, such as the `RuntimeTask` of a runtime without tasks. */
import { describeType } from './describe';
import { innerShapes, type Shape, type Variant } from './shape';

const known = new WeakMap<Shape, boolean>();

function isEmptyType(shape: Shape): boolean {
  let isEmpty = known.get(shape);
  if (isEmpty !== undefined) return isEmpty;
  // A type that holds itself is taken to have values while it is looked at.
  known.set(shape, false);
  if (shape.kind === 'enum')
    isEmpty = shape.variants.every(({ fields }) => fields.some((field) => isEmptyType(field.shape)));
  else if (shape.kind === 'struct' || shape.kind === 'tuple' || (shape.kind === 'list' && shape.length))
    isEmpty = innerShapes(shape).some(isEmptyType);
  known.set(shape, isEmpty ?? false);
  return isEmpty ?? false;
}

/** Why nobody can make this call, if that is so. */
export function whyUncallable({ fields }: Pick<Variant, 'fields'>): string | undefined {
  const field = fields.find(({ shape }) => isEmptyType(shape));
  return (
    field &&
    `its argument "${field.name}" is a ${describeType(field.shape)}, which has no values in this runtime`
  );
}
