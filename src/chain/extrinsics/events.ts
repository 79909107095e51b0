import { fromHex, messageOf, slicer, type Hex } from '../../base';
import { Reader, type Format, type Metadata } from '../../codec';
import type { ChainEvent } from '../../display';
import { eventRecordShape, readEventRecord, type EventRecord } from '../../protocol';

export interface Events {
  readonly records: EventRecord[];
  /** Why there are no more, where not all of them decode. */
  readonly problem?: string;
}

export async function decodeEvents(raw: Hex | null, metadata: Metadata, format: Format): Promise<Events> {
  const pause = slicer();
  const records: EventRecord[] = [];
  try {
    const shape = eventRecordShape(metadata);
    const reader = new Reader(fromHex(raw ?? '0x00'));
    for (let left = reader.count(); left; left--) {
      if (left % 100 === 0) await pause();
      records.push(readEventRecord(shape, reader, format));
    }
    return { records };
  } catch (error) {
    return {
      records,
      problem: `Event ${records.length} and those after it do not decode: ${messageOf(error)}`,
    };
  }
}

/** The events of fees and of the extrinsic's own ending, which nearly every extrinsic has. */
export function isRoutine({ name }: ChainEvent): boolean {
  return /^(System\.Extrinsic(Success|Failed)|\w+\.TransactionFeePaid|Balances\.(Withdraw|Deposit|Issued|Rescinded|BurnedDebt|MintedCredit)|Treasury\.(Deposit|UpdatedInactive))$/.test(
    name,
  );
}
