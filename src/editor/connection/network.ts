/** Starting a network, and choosing which of its chains the views show. */
import { basename } from 'node:path';
import { InputError, plural } from '../../base';
import { chainsFrom, showChainOperation, startNetworkOperation } from '../../operations';
import { MOST_CHAINS } from '../../sandbox';
import type { RunningChain } from '../../session';
import { runAsUser, setContext, type Args } from '../commands';
import type { Editor } from '../editor';
import { askRuntimeFile } from '../runtime/choice';
import { showViews } from '../runtime/commands';
import { input, pick, type Choice } from '../ui/prompts';

const FRAME = { title: 'Start a Network' };

/** The chains of the network, by their names. */
export function memberChoices({ members, name: shown }: RunningChain): Choice<string>[] {
  return members.flatMap(({ connection }) => {
    if (!connection?.member) return [];
    const { name, paraId } = connection.member;
    const { specName, block } = connection.summary;
    const place = paraId === undefined ? 'relay chain' : `parachain ${paraId}`;
    return {
      label: name,
      description: `${place} · ${specName} #${block}${name === shown ? ' · in the views' : ''}`,
      icon: name === shown ? 'eye' : 'type-hierarchy-sub',
      value: name,
    };
  });
}

function parseParaId(text: string): number | undefined {
  if (!text.trim()) return undefined;
  if (/^\s*[1-9]\d{0,8}\s*$/.test(text)) return Number(text);
  throw new InputError('Write a whole number, such as 2000, or nothing.');
}

async function askChains(): Promise<Args> {
  const chains: Args = {};
  for (let last: string | undefined; ;) {
    const runtime = (last = await askRuntimeFile(last, FRAME.title));
    const name = await input(FRAME, {
      prompt: "The chain's name, for the views and for scenarios",
      value: Object.keys(chains).length ? '' : basename(runtime).split('.')[0],
      parse(text) {
        if (text.trim() in chains) throw new InputError('Another chain has this name.');
        chainsFrom({ ...chains, [text.trim()]: {} }, () => undefined);
        return text.trim();
      },
    });
    const prompt = 'Its para id. Leave it empty for the one in its genesis, and for a relay chain';
    chains[name] = { runtime, paraId: await input(FRAME, { prompt, parse: parseParaId }) };
    const names = Object.keys(chains);
    const choices = [
      { label: 'Add Another Chain…', icon: 'add', value: false },
      {
        label: `Start ${plural(names.length, 'chain')}`,
        description: names.join(', '),
        icon: 'play',
        value: true,
      },
    ];
    if (names.length === MOST_CHAINS || (await pick(FRAME, { placeholder: 'Is that all?', choices })))
      return chains;
  }
}

export function registerNetwork({ chain, commands }: Editor): void {
  chain.changes.on(() => setContext('network', chain.members.length > 0));
  commands.operation('startNetwork', startNetworkOperation, {
    ask: async ({ chains }) => ({ chains: chains ?? (await askChains()) }),
    title: () => 'Starting the network',
    tell: showViews,
  });
  commands.operation('showChain', showChainOperation, {
    async ask({ name }) {
      const options = { placeholder: 'Which chain should the views show?', choices: memberChoices(chain) };
      // Without a network, the operation says so.
      return { name: name ?? (options.choices.length ? await pick({ title: 'Switch Chain' }, options) : '') };
    },
  });
}

/** For the list of "Choose a Chain". */
export function networkChoices(chain: RunningChain): Choice<() => Thenable<unknown>>[] {
  return memberChoices(chain).map((choice) => ({
    ...choice,
    group: 'in the network',
    value: () => runAsUser('showChain', { name: choice.value }),
  }));
}
