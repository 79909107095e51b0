import assert from 'node:assert/strict';
import { toHex } from '../../src/base';
import { apiCall, inBatch, prepareCall } from '../../src/chain';
import { RECORD, useChains } from '../support/chains';
import { WASM } from '../support/files';

describe('a call as @polkadot/api code', () => {
  const chains = useChains();
  const transfer = { call: 'Token.transfer', args: { to: 'Bob', value: 10 ** 9 } };
  let chain;
  before(async () => (chain = await chains.sandbox(WASM.shapes)));

  it('writes @polkadot/api code that gives the same bytes', async () => {
    const { ApiPromise, WsProvider } = await import('@polkadot/api');
    const api = await ApiPromise.create({
      provider: new WsProvider(await chains.serve(chain)),
      noInitWarn: true,
    });
    chains.later(() => api.disconnect());
    const record = { ...RECORD, limit: { Some: 3 }, scores: [['0x61', 1]] };
    const { bytes, sent } = prepareCall(chain.metadata, chain.format, {
      ...inBatch(chain.metadata, [transfer, { call: 'SpareShapes.store', args: { id: 3, record } }]),
      signer: null,
    });
    assert.equal(
      new Function('api', `return ${apiCall(sent, chain.metadata)}`)(api).method.toHex(),
      toHex(bytes),
    );
  });
});
