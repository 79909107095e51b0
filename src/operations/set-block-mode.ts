import { InputError, wholeNumber } from '../base';
import { requireSandbox } from '../chain';
import type { BlockMode } from '../sandbox';
import { control, type Operation } from './operation';

const INTERVAL_MS = { least: 10, most: 3_600_000 };

function blockModeFrom(mode: unknown): BlockMode {
  if (typeof mode === 'number') return wholeNumber(mode, 'mode', INTERVAL_MS.least, INTERVAL_MS.most);
  const word = typeof mode === 'string' ? mode.trim().toLowerCase() : '';
  if (word === 'instant' || word === 'manual') return word;
  throw new InputError('"instant", "manual" or a number of milliseconds is needed.', ['mode']);
}

export const setBlockModeOperation: Operation<{ mode: BlockMode }, void> = {
  fields: ['mode'],
  async run(context, { mode }) {
    await control(context, async (connection) => {
      requireSandbox(connection, 'change how it makes blocks');
      await connection.dev('dev_setBlockMode', blockModeFrom(mode));
    });
  },
};
