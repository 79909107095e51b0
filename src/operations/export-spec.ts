import { writeWhole } from '../base';
import { requireSandbox } from '../chain';
import type { Operation } from './operation';

export const exportSpecOperation: Operation<{ file: string }, { file: string; warning: string }> = {
  fields: ['file'],
  run: ({ session, chain }, argument) =>
    chain.use(async (connection) => {
      requireSandbox(connection, 'be exported');
      const file = session.pathOf(argument.file, 'file');
      await writeWhole(file, await connection.dev('dev_exportSpec'));
      const warning = `A chain from this spec starts again at block 0, so every stored deadline lies ${connection.head.number} blocks further ahead than it did here.`;
      return { file, warning };
    }),
};
