/** XCM programs in the value form. Their layout is the one in a runtime's metadata. */
import { fieldsOf, itemsOf, variantOf, type Metadata, type Shape, type Value } from '../codec';

/** The events with which a queue, of any generation, is done with a message. */
export const MESSAGE_ENDING =
  /\.(Processed|ProcessingFailed|OverweightEnqueued|ExecutedDownward|ExecutedUpward|InvalidFormat|UnsupportedVersion)$|^XcmpQueue\.(Success|Fail|BadVersion|BadFormat)$/;

/** The names of the storage items in which a message waits to leave. */
export const OUTBOUND_QUEUE = /\.(OutboundXcmpMessages|PendingUpwardMessages|DownwardMessageQueue\w+)$/;

/** Of the reports that the sandbox asks for. No runtime has asked this many questions. */
const QUERY_ID = 4_000_000_000;

export type Instruction = readonly [name: string, operand: Value];

/** `VersionedXcm`, where one of the runtime's calls takes it. */
export function xcmShape({ pallets }: Metadata): Shape | undefined {
  return pallets
    .flatMap(({ calls }) => calls.flatMap(({ fields }) => fields))
    .find(({ shape }) => shape.path.at(-1) === 'VersionedXcm')?.shape;
}

export function instructionsOf(program: Value | undefined): Instruction[] {
  return itemsOf(variantOf(program)[1]).map(variantOf);
}

function valuesOf(instructions: readonly Instruction[]): Value[] {
  return instructions.map(([name, operand]) => (operand === null ? name : { [name]: operand }));
}

/** `version` is a variant's name, such as `V5`. */
export function programOf(version: string, instructions: readonly Instruction[]): Value {
  return { [version]: valuesOf(instructions) };
}

/** The program that an instruction has run on the same chain. Most have none. */
export function innerOf([name, operand]: Instruction): Instruction[] {
  if (name === 'ExecuteWithOrigin') return itemsOf(fieldsOf(operand).xcm).map(variantOf);
  return /^Set(Appendix|ErrorHandler)$/.test(name) ? itemsOf(operand).map(variantOf) : [];
}

export function withInner([name, operand]: Instruction, inner: readonly Instruction[]): Instruction {
  return [
    name,
    name === 'ExecuteWithOrigin' ? { ...fieldsOf(operand), xcm: valuesOf(inner) } : valuesOf(inner),
  ];
}

/** Whether runtimes send it on their own, to agree on a version. */
export function isAboutVersions(program: Value | undefined): boolean {
  return instructionsOf(program).some(
    ([name, operand]) =>
      /^(Un)?subscribeVersion$/i.test(name) ||
      (name === 'QueryResponse' && variantOf(fieldsOf(operand).response)[0] === 'Version'),
  );
}

/** A parachain, or without `paraId` the chain that is `parents` steps up. */
export function chainLocation(version: string, parents: number, paraId?: number): Value {
  if (paraId === undefined) return { parents, interior: 'Here' };
  const junction = { Parachain: paraId };
  return { parents, interior: { X1: /^V[23]$/.test(version) ? junction : [junction] } };
}

/** For an instruction that sends a report to this location. */
export function reportOperand(destination: Value): Value {
  return { destination, query_id: QUERY_ID, max_weight: { ref_time: 0, proof_size: 0 } };
}

/** What that report says, if the program is one. */
export function responseIn(program: Value | undefined): Value | undefined {
  return instructionsOf(program)
    .map(([, operand]) => fieldsOf(operand))
    .find(({ query_id: id }) => Number(id) === QUERY_ID)?.response;
}
