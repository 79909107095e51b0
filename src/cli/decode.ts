/** `palletscope decode`: names the errors in a text. */
import { resolve } from 'node:path';
import { decodeText, firstParagraph, InputError, megabytes, messageOf } from '../base';
import type { Metadata } from '../codec';
import { failureTitle, findErrors, LONGEST_TEXT, nameErrors, type Naming } from '../errors';
import { connectOperation, failuresOf } from '../operations';
import type { Session } from '../session';
import { print, warn } from './print';

export interface DecodeOptions {
  /** A wasm, a chain spec, or metadata. */
  readonly file?: string;
  readonly url?: string;
  readonly json?: boolean;
}

const TOO_LONG = `The input has more than ${megabytes(LONGEST_TEXT)}, which is the limit. Pipe in its end, as with "tail".`;

function textOf(bytes: Buffer): string {
  try {
    return decodeText(bytes, 'standard input');
  } catch {
    // An error is printed in ASCII, whatever else a log holds.
    return bytes.toString('utf8');
  }
}

async function standardInput(): Promise<string> {
  if (process.stdin.isTTY) throw new InputError('Give the text to decode, or pipe it in.');
  const pieces: Buffer[] = [];
  let length = 0;
  for await (const piece of process.stdin) {
    pieces.push(piece as Buffer);
    // UTF-16, as PowerShell pipes it, takes two bytes for a character.
    if ((length += (piece as Buffer).length) > 2 * LONGEST_TEXT) throw new InputError(TOO_LONG);
  }
  const text = textOf(Buffer.concat(pieces));
  if (text.length > LONGEST_TEXT) throw new InputError(TOO_LONG);
  return text;
}

async function metadataFor(session: Session, { file, url }: DecodeOptions): Promise<Metadata | undefined> {
  if (file) return session.errorResolver.read(resolve(file));
  if (!url) return undefined;
  const chain = session.chain();
  await connectOperation.run({ session, chain }, { url });
  return chain.require().metadata;
}

function report({ name, docs, failure, warning }: Naming, hasRuntime: boolean): void {
  print(failure ? failureTitle(failure) : `${name} (an event)`);
  const needsRuntime = !hasRuntime && name.startsWith('#');
  const lines = [
    needsRuntime ? 'Only its runtime can name it. Give --runtime or --url.' : firstParagraph(docs),
    warning,
  ];
  for (const line of lines) if (line) print(`  ${line}`);
}

/** Without `text`, it reads standard input. Resolves to whether there was an error in it, and each got its name. */
export async function decodeErrors(
  session: Session,
  text: string | undefined,
  options: DecodeOptions,
): Promise<boolean> {
  try {
    const found = findErrors(text ?? (await standardInput()));
    const metadata = await metadataFor(session, options);
    const namings = nameErrors(found, metadata);
    if (options.json) print(JSON.stringify(failuresOf({ namings }), null, 2));
    else for (const naming of namings) report(naming, !!metadata);
    const hasError = namings.some(({ failure }) => failure);
    const mayHaveMore = !metadata && found.some(({ what }) => what.kind === 'name');
    if (mayHaveMore) warn("What may be a pallet's error can be named only with --runtime or --url.");
    else if (!hasError) warn('There is no error in this text.');
    return hasError && !mayHaveMore && namings.every(({ name }) => !name.includes('#'));
  } catch (error) {
    warn(messageOf(error));
    return false;
  } finally {
    await session.close();
  }
}
