import { hashFilesIn, InputError, isHex, toHex, wholeNumber, type Unchecked } from '../base';
import {
  prepareCall,
  previewExtrinsic,
  refuseOriginOnNode,
  requirePortableMetadata,
  targetOfHash,
  type CallFields,
  type Connection,
} from '../chain';
import { RunTrace, type TraceResult } from '../debug';
import type { DebugOptions, RunTarget } from '../sandbox';
import type { Session } from '../session';
import { debugOptions } from './debug-options';
import type { Context, Operation } from './operation';
import { CALL_FIELDS } from './submit';

/** A block, an extrinsic that has run, or a call as `preview` takes it. */
export interface TraceArgument extends Partial<CallFields> {
  /** A block's number or hash. */
  block?: number | string;
  /** Of an extrinsic in that block. */
  index?: number;
  /** Of an extrinsic that was sent from here, or seen in a block. */
  hash?: string;
  /** The block after which a call is tried; the latest by default. */
  at?: number | string;
  /** A debug build, to run in the place of the chain's code. */
  runtime?: string;
}

export const TRACE_FIELDS = ['block', 'index', 'hash', ...CALL_FIELDS, 'at', 'runtime'] as const;

const FORMS = { block: ['index'], hash: [], call: [...CALL_FIELDS, 'at'] };

function formOf(argument: Unchecked<TraceArgument>): keyof typeof FORMS {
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

async function targetOf(
  connection: Connection,
  argument: Unchecked<TraceArgument>,
  folder: string,
): Promise<RunTarget> {
  const { hash, index } = argument;
  const form = formOf(argument);
  const block = await connection.blockAt(form === 'block' ? (argument.block ?? '') : argument.at);
  requirePortableMetadata(block, 'A trace');
  if (form === 'hash') {
    const clean = typeof hash === 'string' ? hash.trim().toLowerCase() : '';
    if (isHex(clean) && clean.length === 66) return targetOfHash(connection, clean);
    throw new InputError("an extrinsic's hash is 32 bytes of hex.", ['hash']);
  }
  if (form === 'block') {
    // A node may have kept the block and pruned the state that it started from.
    if (block.number && !connection.isSandbox) await connection.blockAt(block.parentHash);
    return {
      block: block.hash,
      index: index === undefined ? undefined : wholeNumber(index, 'index', 0, 2 ** 32 - 1),
    };
  }
  refuseOriginOnNode(connection, argument.origin);
  await hashFilesIn(argument.args, folder);
  const call = prepareCall(block.runtime.metadata, connection.format, argument);
  return { extrinsic: toHex(await previewExtrinsic(connection, block, call)), on: block.hash };
}

/** What to run again, and where to look for its debug information. */
export async function planRerun(
  session: Session,
  connection: Connection,
  argument: Unchecked<TraceArgument>,
): Promise<[RunTarget, DebugOptions]> {
  const runtime = argument.runtime === undefined ? undefined : session.pathOf(argument.runtime, 'runtime');
  return Promise.all([
    targetOf(connection, argument, session.folder),
    debugOptions(session, connection, runtime),
  ]);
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
