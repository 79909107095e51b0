import {
  hashFilesIn,
  InputError,
  isHex,
  optionalFlag,
  quote,
  toHex,
  wholeNumber,
  type Unchecked,
} from '../base';
import {
  prepareCall,
  previewExtrinsic,
  refuseOriginOnNode,
  requirePortableMetadata,
  targetOfHash,
  type Block,
  type CallFields,
  type Connection,
} from '../chain';
import { RunTrace, type TraceResult } from '../debug';
import type { DebugOptions, RunTarget } from '../sandbox';
import { runsWorkers, type Session } from '../session';
import { debugOptions } from './debug-options';
import type { Context, Operation } from './operation';
import { CALL_FIELDS } from './submit';

/** A block, an extrinsic that has run, or a call as `preview` takes it. */
export interface TraceArgument extends Partial<CallFields> {
  /** A block's number or hash. */
  block?: number | string;
  /** Of an extrinsic in that block. */
  index?: number;
  /** Only the offchain workers' run after that block. */
  worker?: boolean;
  /** Of an extrinsic that was sent from here, or seen in a block. */
  hash?: string;
  /** The block after which a call is tried; the latest by default. */
  at?: number | string;
  /** A debug build, to run in the place of the chain's code. */
  runtime?: string;
}

export const TRACE_FIELDS = ['block', 'index', 'worker', 'hash', ...CALL_FIELDS, 'at', 'runtime'] as const;

const FORMS = { block: ['index', 'worker'], hash: [], call: [...CALL_FIELDS, 'at'] };

/** A build that cannot take the place of the chain's code, since it is of another chain. */
export class OtherRuntimeError extends InputError {
  constructor(file: string, own: string, running: string) {
    super(
      `${file} is the runtime ${quote(own)}, and the chain runs ${quote(running)}. Start the sandbox on it.`,
      ['runtime'],
    );
  }
}

export function traceFormOf(argument: Unchecked<TraceArgument>): keyof typeof FORMS {
  const given = TRACE_FIELDS.filter((field) => argument[field] !== undefined && field !== 'runtime');
  const form = (['block', 'hash', 'call'] as const).find((each) => given.includes(each));
  if (!form)
    throw new InputError(
      'Give a "block", an extrinsic\'s "hash", or a "call" with its "args" and its "signer".',
    );
  const stray = given.find((field) => field !== form && !(FORMS[form] as string[]).includes(field));
  if (stray) throw new InputError(`this does not go with "${form}". Leave one of the two out.`, [stray]);
  return form;
}

function workerFlag(
  connection: Connection,
  { worker, index }: Unchecked<TraceArgument>,
): boolean | undefined {
  const flag = optionalFlag(worker, 'worker');
  if (flag && index !== undefined)
    throw new InputError('this does not go with "worker". Leave one of the two out.', ['index']);
  if (flag && !runsWorkers(connection))
    throw new InputError('no offchain workers run here. Start the sandbox with "offchain": true.', [
      'worker',
    ]);
  return flag;
}

/** The block as that build sees it, whose calls and extensions may be others than the chain's. */
async function asBuildSees(connection: Connection, block: Block, options: DebugOptions): Promise<Block> {
  if (!options.runtime) return block;
  const build = await (await connection.dryRunner())('dev_describeBuild', block.hash, options);
  const { specName, specVersion, transactionVersion, codeHash, metadata: metadataBytes } = build;
  if (specName !== block.runtime.specName)
    throw new OtherRuntimeError(options.runtime, specName, block.runtime.specName);
  const metadata = await connection.runtimes.metadataOf(build, codeHash, metadataBytes);
  return { ...block, runtime: { specName, specVersion, transactionVersion, metadata, metadataBytes } };
}

/** What to run again, and where to look for its debug information. */
export async function planRerun(
  session: Session,
  connection: Connection,
  argument: Unchecked<TraceArgument>,
): Promise<[RunTarget, DebugOptions]> {
  const { hash, index, runtime } = argument;
  const form = traceFormOf(argument);
  const worker = workerFlag(connection, argument);
  const block = await connection.blockAt(form === 'block' ? (argument.block ?? '') : argument.at);
  requirePortableMetadata(block, 'A trace');
  // A node may have kept the block and pruned the state that it started from.
  if (form === 'block' && block.number && !connection.isSandbox) await connection.blockAt(block.parentHash);
  const options = await debugOptions(
    session,
    connection,
    runtime === undefined ? undefined : session.pathOf(runtime, 'runtime'),
  );
  if (form === 'block')
    return [
      {
        block: block.hash,
        index: index === undefined ? undefined : wholeNumber(index, 'index', 0, 2 ** 32 - 1),
        worker,
      },
      options,
    ];
  if (form === 'hash') {
    const clean = typeof hash === 'string' ? hash.trim().toLowerCase() : '';
    if (isHex(clean) && clean.length === 66) return [targetOfHash(connection, clean), options];
    throw new InputError("an extrinsic's hash is 32 bytes of hex.", ['hash']);
  }
  refuseOriginOnNode(connection, argument.origin);
  await hashFilesIn(argument.args, session.folder);
  const seen = await asBuildSees(connection, block, options);
  const call = prepareCall(seen.runtime.metadata, connection.format, argument);
  return [{ extrinsic: toHex(await previewExtrinsic(connection, seen, call)), on: block.hash }, options];
}

export function runTrace(
  { session, chain, stay }: Context,
  argument: Unchecked<TraceArgument>,
): Promise<RunTrace> {
  return chain.use(
    async (connection) => RunTrace.of(connection, ...(await planRerun(session, connection, argument))),
    stay,
  );
}

export const traceOperation: Operation<TraceArgument, TraceResult> = {
  fields: TRACE_FIELDS,
  run: async (context, argument) => (await runTrace(context, argument)).result(),
};
