/** Short ways to write a call, and to follow it. */
import { next } from './chains';

export const by = (signer, call, args = {}) => ({ call, args, signer });
export const remark = (signer = 'Alice') => by(signer, 'System.remark', { remark: '0x00' });
export const asSudo = (call, args) => ({ ...by('Alice', call, args), sudo: true });
export const setCode = (file) => asSudo('System.set_code_without_checks', { code: { file } });

/** Resolves once the pool has it, with its outcome still to come. */
export async function inPool(chain, request) {
  const ready = next(chain.running.connection.submissions, ({ stage }) => stage === 'ready');
  const outcome = chain.submit(request);
  await ready;
  return { outcome };
}
