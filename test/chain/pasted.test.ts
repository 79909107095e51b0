import assert from 'node:assert/strict';
import { parseCallDocument } from '../../src/scenario';
import { errorsOf, RECORD, useChains } from '../support/chains';
import { KINDS, scenarioFile, scratchFile, WASM } from '../support/files';

describe('what is pasted from other tools', () => {
  const chains = useChains();
  let chain, api;
  before(async () => {
    chain = await chains.started(WASM.shapes);
    api = await chain.api();
  });
  const remark = { call: 'System.remark', args: { remark: '0x2a' } };

  it('says that an extrinsic is one, where a call is needed, and gives its call', async () => {
    const sudo = (call) => chain.preview({ call: 'Sudo.sudo', args: { call }, signer: 'Alice' });
    await assert.rejects(
      sudo('0x1c04080302000000'),
      /call: this is a whole extrinsic.* Shapes\.\w+: 0x080302000000/,
    );
    assert.equal((await sudo(api.tx.system.remark('0x2a').method.toHex())).status, 'success');
    await assert.rejects(
      chain.preview({ call: '0x0000042a', signer: 'Alice' }),
      /name of the call is needed.*Decode Call/,
    );
  });

  it('decodes a link, a signing payload, and an extrinsic without its length', async () => {
    const tx = api.tx.system.remark('0x2a');
    const link = `https://polkadot.js.org/apps/#/extrinsics/decode/${tx.method.toHex()}`;
    assert.deepEqual(await chain.decodeCall({ hex: link }), remark);
    const { genesisHash, runtimeVersion } = api;
    const payload = api.createType(
      'ExtrinsicPayload',
      {
        method: tx.method.toHex(),
        genesisHash,
        blockHash: genesisHash,
        nonce: 0,
        specVersion: runtimeVersion.specVersion,
      },
      { version: 4 },
    );
    for (const bytes of [payload.toU8a({ method: true }), payload.toU8a()]) {
      const { notes, ...call } = await chain.decodeCall({ hex: Buffer.from(bytes).toString('hex') });
      assert.deepEqual(call, remark);
      assert.match(notes[0], /signing payload.*extensions/);
    }
    assert.deepEqual(await chain.decodeCall({ hex: `0x04${tx.method.toHex().slice(2)}` }), {
      ...remark,
      signer: null,
    });
    await assert.rejects(chain.decodeCall({ hex: `${tx.method.toHex()}ff` }), /nothing of this runtime/);
  });

  it('takes a percentage, and refuses one above 100% before it signs', async () => {
    const store = (share) =>
      chain.submit({
        call: 'Shapes.store',
        args: { id: 1, record: { ...RECORD, stage: { Listed: { price: 1, share } } } },
        signer: 'Alice',
      });
    assert.deepEqual(errorsOf(await store('12.5%')), []);
    assert.equal(
      (await chain.query({ storage: 'Shapes.Records', keys: [1] })).value.stage.Listed.share,
      125_000_000,
    );
    await assert.rejects(store(1_000_000_001), /record\.stage\.Listed\.share: 1000000001 is out of range/);
  });

  it('refuses text that an editor has misread from a file in another encoding', () => {
    const text = (word) => `// ${word}\n{"call": "System.remark", "args": {"remark": "${word}"}}`;
    const misread = text('caf\ufffd');
    const file = scratchFile('a.call.json', Buffer.from(text('café'), 'latin1'));
    assert.throws(
      () => parseCallDocument(misread, file),
      (error) => /neither UTF-8.*Reopen with Encoding/.test(error.message) && error.span.offset > 20,
    );
    assert.equal(parseCallDocument(text('café'), file).args.remark, 'café');
    assert.equal(parseCallDocument(misread, scratchFile('b.call.json', misread)).args.remark, 'caf\ufffd');
  });
});

describe('what an advance expects', () => {
  const chains = useChains();
  const lastOf = async (runtime, ...steps) =>
    (await chains.session().runScenario({ file: scenarioFile(runtime, steps) })).steps.at(-1);

  it("checks the hooks' events, in order and over more blocks than are read at once", async () => {
    assert.equal(
      (await lastOf(WASM.shapes, { advance: 10, expect: { events: ['Shapes.Ticked'] } })).passed,
      true,
    );
    const events = Array(60).fill('Shapes.Ticked');
    assert.equal((await lastOf(WASM.shapes, { advance: 600, expect: { events } })).passed, true);
    assert.match(
      (await lastOf(WASM.shapes, { advance: 10 }, { advance: 1, expect: { events: ['Shapes.Ticked'] } }))
        .message,
      /Advancing 1 block emitted no Shapes\.Ticked/,
    );
    assert.match(
      (await lastOf(WASM.shapes, { advance: 1, expect: { events: ['Shapes.Tick'] } })).message,
      /expect\.events\[0\]: .*no event/,
    );
  });

  it('checks the error of a scheduled call', async () => {
    const call = { call: 'System.remark_with_event', args: { remark: '0x' } };
    const schedule = {
      call: 'Scheduler.schedule',
      args: { when: 3, maybe_periodic: null, priority: 0, call },
      origin: 'Root',
    };
    const verdictOf = (expect) => lastOf(KINDS.aura, schedule, { advance: 5, expect });
    assert.equal((await verdictOf({ error: 'BadOrigin', events: ['Scheduler.Dispatched'] })).passed, true);
    assert.match((await verdictOf({})).message, /should succeed, but it failed with BadOrigin/);
    assert.match((await verdictOf({ error: 'Panic' })).message, /should fail with Panic/);
  });
});
