import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { toHex } from '../../src/base';
import { readBuild } from '../../src/session';
import { History } from '../../src/session/history';
import { ADDRESS, OPTIONS, useChains, valueOf, withSavedHistories } from '../support/chains';
import { savedForms, scratch, scratchFile, WASM } from '../support/files';
import { needNode, startNode } from '../support/node';

const SPEC = `{
"name": "Mine",
"id": "mine",
"chainType": "Development",
"bootNodes": [],
"genesis": {"runtimeGenesis": {"code": "${toHex(readFileSync(WASM.shapes))}",
"patch": {"balances": {"balances": [
  ["${ADDRESS.Alice}", 1000000000000000],
  ["${ADDRESS.Bob}",
   4722366482869645213696]
]},
"sudo": {"key": "${ADDRESS.Alice}"}
}}}
}`;
const PEER = '12D3KooWEyoppNCUx8Yx66oV9fJnriXwCcXwDDUA2kj6vnc6iDEp';
const BALANCE = '4722366482869645213696';
const BALANCES = 'genesis\\.runtimeGenesis\\.patch\\.balances\\.balances';

/** Each is a change to the spec, and what the refusal says after the file's name. */
const REFUSED = [
  [BALANCE, '4.722366482869645e21', `:10: ${BALANCES}\\[1\\]\\[1\\]: 4\\.722366482869645e21 is no integer`],
  ['1000000000000000]', '1000000000000000.0]', `:8: ${BALANCES}\\[0\\]\\[1\\]: .* is no integer`],
  [BALANCE, `"${BALANCE}"`, `:10: ${BALANCES}\\[1\\]\\[1\\]: .* without its quotes`],
  [`"${ADDRESS.Bob}"`, `{"Id": "${ADDRESS.Bob}"}`, `:9: ${BALANCES}\\[1\\]\\[0\\]: .*invalid type: map`],
  [ADDRESS.Bob, 'Böb', `:9: ${BALANCES}\\[1\\]\\[0\\]: `],
  ['"sudo"', '"sudoers"', ':12: genesis\\.runtimeGenesis\\.patch\\.sudoers: .*unknown field'],
  [
    '{\n"name"',
    '2026-03-01 10:00:00 Building chain spec\n{\n"name"',
    ':1: this is not JSON\\. Remove what stands before',
  ],
  ['"id"', '// Ours.\n"id"', ':3: a node refuses a spec with a comment'],
  ['\n]},', ',\n]},', ':10: a node refuses a spec with a comma after the last item'],
  ['"Development"', '"Test"', ':4: chainType: one of Development'],
  ['[],', '["127.0.0.1:30333"],', ':5: bootNodes: a list of addresses'],
  ['[],', `["/ip4/localhost/tcp/30333/p2p/${PEER}"],`, ':5: bootNodes: '],
  ['[],', `["/ip4/127.0.0.1/tcp/30333/p2p/${PEER.slice(0, -1)}"],`, ':5: bootNodes: '],
  ['{\n"name"', '{"level": "info"}\n{\n"name"', ':1: this line is no part'],
  ['"genesis": {', '"genesis": {"note": 1, ', ':6: genesis\\.note: a node refuses'],
  [SPEC, ' \n', ' is empty'],
];

describe('chain specs', () => {
  const chains = useChains();
  const fileWith = (from, to) =>
    scratchFile(
      'spec.json',
      SPEC.replace(from, () => to),
    );

  for (const [from, to, message] of REFUSED)
    it(`refuses ${JSON.stringify(to.slice(0, 40))} with its place`, () =>
      assert.rejects(chains.started(fileWith(from, to)), new RegExp(`spec\\.json${message}`)));

  it('refuses only what a real node refuses', async function () {
    needNode(this);
    await (await startNode(fileWith('', ''))).stop();
    for (const [from, to] of [...REFUSED, ['"bootNodes": [],', '']])
      await assert.rejects(
        startNode(fileWith(from, to)).then((node) => node.stop()),
        /The node ended/,
        to,
      );
  });

  it('starts from one that only a node cannot take, and says so', async () => {
    const notesOf = async (content) => {
      const chain = chains.session();
      const { notes = [] } = await chain.startSandbox({ spec: scratchFile('spec.json', content) });
      assert.equal((await valueOf(chain, 'System.Account', 'Bob')).data.free, BALANCE);
      await chain.close();
      return notes.join();
    };
    assert.equal(await notesOf(savedForms(SPEC).CRLF), '');
    assert.match(
      await notesOf(savedForms(SPEC)['UTF-16 without a BOM']),
      /A node would not take .* not saved as UTF-8/,
    );
    assert.match(await notesOf(SPEC.replace('"sudo"', '"Sudo"')), /does not know "Sudo"/);
    assert.match(await notesOf(SPEC.replace('"bootNodes": [],', '')), /it lacks "bootNodes"/);
  });

  it('takes a boot node, and properties with a point', async () => {
    const more = `["/dns/localhost/tcp/30333/ws/p2p/${PEER}"], "properties": {"tokenSymbol": "X", "tokenDecimals": 10.0},`;
    assert.deepEqual((await chains.sandbox(fileWith('[],', more))).format.token, {
      symbol: 'X',
      decimals: 10,
    });
  });

  it('says that a wasm is empty, or is something else that was downloaded', async () => {
    await assert.rejects(chains.started(scratchFile('a.wasm', '')), /a\.wasm is empty/);
    await assert.rejects(
      chains.started(scratchFile('a.wasm', 'version https://git-lfs.github.com/spec/v1\n')),
      /git lfs pull/,
    );
    await assert.rejects(
      chains.started(scratchFile('a.json', '\n<!DOCTYPE html>')),
      /a\.json:2: .* web page/,
    );
  });

  it('still restores a history on a spec that an earlier release took', async () => {
    const file = scratchFile('spec.json', `// Ours.\n${SPEC.replace(BALANCE, '4.722366482869645e21')}`);
    const environment = withSavedHistories(scratch());
    const build = await readBuild(file, OPTIONS.assets);
    const history = new History({ build: { file, hash: build.hash } });
    history.keep(build);
    history.moveTo(3);
    await environment.workspace.savedHistories.save(history, 'shapes', { wasRunning: true });
    const { block, notes } = await chains.session(environment).restoreSandbox({});
    assert.deepEqual([block, /is no integer.*the build that it last ran/.test(notes.join())], [3, true]);
  });
});
