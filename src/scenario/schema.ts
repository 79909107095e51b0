/** The schemas that give scenarios and call documents their completion. */
import { SchemaBuilder, storageName, suggesting, whenField, type Metadata, type Schema } from '../codec';
import { allStorage, originShape } from '../protocol';
import { SCENARIO_VERSION } from './format';
import { errorNames } from './resolve';

const LENIENT = { allowComments: true, allowTrailingCommas: true };

function described(description: string, schema: Schema = {}): Schema {
  return { ...schema, description };
}

const RESPONSE_SCHEMA = {
  properties: {
    url: described('The address that a worker asks for.'),
    status: described('200 by default.'),
    body: described('Text, or any JSON.'),
  },
};

const START_SCHEMA = {
  runtime: described("A runtime's wasm, relative to this file."),
  preset: described("The runtime's genesis preset."),
  spec: described('A chain spec, relative to this file.'),
  time: described('The time of the first block: milliseconds since 1970, or a time with its zone.'),
  fork: described('The WebSocket address of a node, whose chain the sandbox continues.'),
  at: described("The number or the hash of the fork's block."),
  offchain: described('Run the offchain workers after each block.', {
    anyOf: [{ type: 'boolean' }, {}],
    properties: {
      hosts: described('Those that workers may send requests to, as "host:port".'),
      responses: described('They stand in for a server.', { items: RESPONSE_SCHEMA }),
    },
  }),
  invariants: described(
    'Run every try_state after each block. A path names the try-runtime build that does it.',
    {
      anyOf: [{ type: 'boolean' }, {}],
    },
  ),
};

function callFields(builder: SchemaBuilder, metadata: Metadata | undefined): Record<string, Schema> {
  return {
    signer: described("An account's name or address; null sends the call unsigned.", builder.account()),
    sudo: described('Send the call through sudo.', { type: 'boolean' }),
    origin: described('In place of the signer, in the sandbox: "Root", or any other origin of the runtime.', {
      anyOf: [{ enum: ['Root'] }, metadata ? builder.of(originShape(metadata)) : {}],
    }),
  };
}

export function callSchema(metadata: Metadata | undefined, accountNames: string[]): Schema {
  const builder = new SchemaBuilder(accountNames);
  return {
    ...LENIENT,
    allOf: [metadata ? builder.of(metadata.call) : {}],
    properties: callFields(builder, metadata),
    definitions: builder.definitions,
  };
}

export function scenarioSchema(
  metadata: Metadata | undefined,
  accountNames: string[],
  chainNames: string[] = [],
): Schema {
  const builder = new SchemaBuilder(accountNames);
  const pallets = metadata?.pallets ?? [];
  const items = metadata ? allStorage(metadata) : [];
  const event = suggesting(
    pallets.flatMap((pallet) =>
      pallet.events.map(({ name, docs }) => ({ name: `${pallet.name}.${name}`, docs })),
    ),
  );
  const expectation = {
    error: described(
      'The error that the step must fail with.',
      suggesting(metadata ? errorNames(metadata).map((name) => ({ name })) : []),
    ),
    events: described('Events that must occur in this order, among others.', {
      items: { ...event, properties: { name: event, data: {} } },
    }),
  };
  const step = {
    defaultSnippets: [
      { label: 'call', body: { call: '$1', args: {}, signer: accountNames[0] ?? '' } },
      { label: 'advance', body: { advance: 1 } },
      { label: 'fund', body: { fund: '$1' } },
      { label: 'upgrade', body: { upgrade: '$1' } },
      { label: 'check storage', body: { storage: '$1', keys: [], expect: '$2' } },
      { label: 'write storage', body: { storage: '$1', keys: [], set: '$2' } },
    ],
    properties: {
      ...callFields(builder, metadata),
      chain: described(
        'The name of its chain, in a network.',
        suggesting(chainNames.map((name) => ({ name }))),
      ),
      sameBlock: described('Put the call in the block of the call before it.', { type: 'boolean' }),
      signing: described('What else decides the fee.', {
        properties: {
          scheme: { enum: ['sr25519', 'ed25519', 'ecdsa'] },
          mortal: { type: 'boolean' },
          extensions: described('Values for transaction extensions, such as a tip, by their names.'),
        },
      }),
      advance: described('Make this many blocks.'),
      fund: described('An account to write funds into, without a block.', builder.account()),
      amount: described('What to add to its balance. By default, enough for many fees.'),
      upgrade: described('A wasm, relative to this file, to upgrade to in place.'),
      storage: suggesting(items.map((item) => ({ name: storageName(item), docs: item.docs }))),
      keys: described('One key for each hasher.'),
      set: described('The value to write.'),
      merge: described('Keep the fields that "set" does not give.', { type: 'boolean' }),
      remove: described('Remove the entry, or with "all" every entry under the keys.', {
        anyOf: [{ enum: [true, 'all'] }, {}],
      }),
      expect: described("The error and the events of a call or of the blocks, or an entry's value."),
      stored: described('Whether the entry must be stored.', { type: 'boolean' }),
    },
    allOf: [
      metadata ? builder.of(metadata.call) : {},
      {
        if: { anyOf: [{ required: ['call'] }, { required: ['advance'] }] },
        then: { properties: { expect: { properties: expectation } } },
      },
      ...items.map((item) => {
        const value = { anyOf: [builder.of(item.value), {}] };
        return whenField('storage', storageName(item), {
          keys: { items: item.keys.map(({ shape }) => builder.of(shape)) },
          set: value,
          expect: value,
        });
      }),
    ],
  };
  return {
    ...LENIENT,
    defaultSnippets: [{ label: 'scenario', body: { version: SCENARIO_VERSION, steps: [] } }],
    properties: {
      version: described('The version of the scenario format.', { default: SCENARIO_VERSION }),
      ...START_SCHEMA,
      chains: described(
        'A network: its chains by their names. A step is for the first, unless it names another.',
        {
          additionalProperties: {
            properties: {
              ...START_SCHEMA,
              paraId: described("A parachain's id, in place of the one in its state."),
            },
          },
        },
      ),
      steps: { items: step },
    },
    definitions: builder.definitions,
  };
}
