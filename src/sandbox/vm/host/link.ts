/** The functions that a runtime imports. `sp-io` is the reference for each. */
import { PalletscopeError } from '../../../base';
import { LOG_LEVELS, type LogLine } from '../../contract';
import { benchmarkingFunctions } from './benchmarking';
import { cryptoFunctions } from './crypto';
import { hashFunctions } from './hashes';
import type { Host, HostFunctions } from './host';
import { httpFunctions } from './http';
import { keystoreFunctions } from './keystore';
import { offchainFunctions } from './offchain';
import { storageFunctions } from './storage';

function otherFunctions(host: Host): HostFunctions {
  const text = (span: bigint): string => host.memory.view(span).toString();
  const print = (message: string): void => host.environment.log({ level: 'info', target: 'print', message });
  const ignore = (): void => undefined;
  return {
    'allocator_malloc@1': (size: number) => host.memory.allocate(size >>> 0),
    'allocator_free@1': (pointer: number) => host.memory.release(pointer),
    'logging_max_level@1': () => LOG_LEVELS.indexOf(host.environment.logLevel),
    'logging_log@1': (level: number, target: bigint, message: bigint) =>
      host.environment.log({
        level: LOG_LEVELS[level + 1] as LogLine['level'],
        target: text(target),
        message: text(message),
      }),
    'misc_print_num@1': (value: bigint) => print(String(BigInt.asUintN(64, value))),
    'misc_print_utf8@1': (data: bigint) => print(text(data)),
    'misc_print_hex@1': (data: bigint) => print(`0x${host.memory.hex(data)}`),
    'misc_runtime_version@1': (code: bigint) =>
      host.memory.giveOptional(host.versionOf(host.memory.copy(code))),
    'panic_handler_abort_on_panic@1': (message: bigint) => {
      throw new PalletscopeError('runtime-failed', text(message));
    },
    'offchain_index_set@1': (key: bigint, value: bigint) =>
      host.environment.indexing?.set(host.memory.hex(key), host.memory.copy(value)),
    'offchain_index_clear@1': (key: bigint) =>
      host.environment.indexing?.set(host.memory.hex(key), undefined),
    // These write where only peers read.
    'transaction_index_index@1': ignore,
    'transaction_index_renew@1': ignore,
    'wasm_tracing_enabled@1': () => 0,
  };
}

/** Returns the function to link to an import of this name. One that the host lacks fails when it is called. */
export function hostFunctions(host: Host): (name: string) => WebAssembly.ImportValue {
  const functions = {
    ...storageFunctions(host),
    ...hashFunctions(host),
    ...cryptoFunctions(host),
    ...otherFunctions(host),
  };
  const optional = [
    ['benchmarking', benchmarkingFunctions(host)],
    ['keystore', keystoreFunctions(host)],
    ['offchain', offchainFunctions(host)],
    ['http', httpFunctions(host)],
  ] as const;
  return (name) => {
    const short = name.replace(/^ext_(.*)_version_(\d+)$/, '$1@$2');
    const [capability, group] = optional.find(([, each]) => short in each) ?? [];
    return (
      functions[short] ??
      ((...args: never[]) => {
        if (capability && host.environment[capability]) return group?.[short]?.(...args);
        const remedy = host.environment.benchmarking
          ? 'Run this benchmark with frame-omni-bencher.'
          : 'Run this runtime on a node, and connect to it.';
        throw new PalletscopeError(
          'runtime-failed',
          `The runtime called ${name}, a host function that the sandbox lacks. ${remedy}`,
        );
      })
    );
  };
}
