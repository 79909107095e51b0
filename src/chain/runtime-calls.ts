/** Runtime APIs and view functions. */
import { concat, fromHex, PalletscopeError, toHex, type Hex } from '../base';
import {
  argumentsShape,
  decode,
  encode,
  findMember,
  Reader,
  scale,
  type Metadata,
  type Method,
  type Value,
} from '../codec';
import type { Block, Connection } from './connection';

export interface MethodGroup {
  readonly name: string;
  readonly methods: readonly (Method & { readonly id?: Uint8Array })[];
}

/** Each pallet's view functions, then each runtime API. */
export function methodGroups({ pallets, apis }: Metadata): MethodGroup[] {
  return [
    ...pallets
      .map(({ name, viewFunctions }) => ({ name, methods: viewFunctions }))
      .filter(({ methods }) => methods.length),
    ...apis,
  ];
}

export async function callRuntime(
  connection: Connection,
  block: Block,
  name: unknown,
  args: unknown = {},
): Promise<Value> {
  const { metadata } = block.runtime;
  if (!metadata.apis.length)
    throw new PalletscopeError(
      'unsupported',
      `Metadata v${metadata.version} does not describe runtime APIs. They are there from v15 on.`,
    );
  const [group, method] = findMember(
    methodGroups(metadata),
    ({ methods }) => methods,
    name,
    'runtime API or view function',
  );
  const input = encode(argumentsShape(method.inputs), args, connection.format);
  const call = async (entry: string, bytes: Uint8Array): Promise<Uint8Array> =>
    fromHex(
      await connection.atState(
        block.number,
        connection.rpc.request<Hex>('state_call', [entry, toHex(bytes), block.hash]),
      ),
    );
  if (!method.id)
    return decode(method.output, await call(`${group.name}_${method.name}`, input), connection.format);

  const result = new Reader(
    await call('RuntimeViewFunction_execute_view_function', concat(method.id, scale.sized(input))),
  );
  if (result.u8())
    throw new PalletscopeError(
      'unsupported',
      `The runtime did not run ${group.name}.${method.name}. Check that it implements RuntimeViewFunction.`,
    );
  return decode(method.output, result.sized(), connection.format);
}
